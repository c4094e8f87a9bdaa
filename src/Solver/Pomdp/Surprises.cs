namespace AoiiVerified.Solver;

/// <summary>
/// What to believe after a reading that a belief had all but ruled out: the nearest state that can give that reading.
/// On a grid this keeps the coordinate that the reading says nothing about. A controller that forgot it would be
/// surprised by each sensor in turn, and would hardly ever find the source again.
/// </summary>
internal sealed class Surprises
{
    private readonly Lazy<int[][]>[] nearest;

    public Surprises(BeliefMdp problem)
    {
        ChainGraph graph = new(problem.Scenario);
        nearest = [.. problem.Rows.Select((_, state) => new Lazy<int[][]>(() => Find(problem, graph, state)))];
    }

    /// <summary>
    /// For each reading of an action, the state that explains it in the fewest moves from a given one.
    /// </summary>
    public int[] Explanations(int state, int action) => nearest[state].Value[action];

    private static int[][] Find(BeliefMdp problem, ChainGraph graph, int start)
    {
        Dictionary<int, int> distances = graph.Distances(start);
        int[] furthestFirst =
        [
            .. problem
                .Chain.Reachable.OrderByDescending(state => distances.GetValueOrDefault(state, problem.States))
                .ThenBy(state => problem.Chain.Stationary[state]),
        ];
        return Array.ConvertAll(problem.Actions, action =>
        {
            int[] byReading = [.. Enumerable.Repeat(start, action.Readings)];
            foreach (int state in furthestFirst)
            {
                Array.ForEach(action.Likelihoods[state], reading => byReading[reading.To] = state);
            }

            return byReading;
        });
    }
}
