namespace AoiiVerified.Solver;

/// <summary>
/// What to believe after a reading that a belief had all but ruled out. It is the state that best explains the reading
/// while it changes the fewest of the other sensors' readings. On a grid this keeps the coordinate that the reading
/// says nothing about. A controller that forgot it would be surprised by each sensor in turn, and might never find the
/// source again.
/// </summary>
internal sealed class Surprises
{
    private readonly Lazy<int[][]>[] nearest;

    public Surprises(BeliefMdp problem)
    {
        ChainGraph graph = new(problem.Scenario);
        nearest = [.. problem.Rows.Select((_, state) => new Lazy<int[][]>(() => Find(problem, graph, state)))];
    }

    /// <summary>For each reading of an action, the state that should replace a remembered one.</summary>
    public int[] Explanations(int state, int action) => nearest[state].Value[action];

    private static int[][] Find(BeliefMdp problem, ChainGraph graph, int start)
    {
        static int Usual(PomdpAction action, int state) => action.Likelihoods[state].MaxBy(at => at.P).To;

        if (problem.HoldsLastValue)
        {
            return Array.ConvertAll(problem.Actions, action => action.LastValues!);
        }

        PomdpAction[] sensors = Array.FindAll(problem.Actions, action => !action.IsIdle);
        Dictionary<int, int> distances = graph.Distances(start);
        int[] bestFirst =
        [
            .. problem
                .Chain.Reachable.OrderBy(state => sensors.Count(sensor => Usual(sensor, state) != Usual(sensor, start)))
                .ThenBy(state => distances.GetValueOrDefault(state, problem.States))
                .ThenByDescending(state => problem.Chain.Stationary[state]),
        ];
        return Array.ConvertAll(problem.Actions, action =>
        {
            (int State, double Likelihood)[] best = [.. Enumerable.Repeat((start, 0.0), action.Readings)];
            foreach (int state in bestFirst)
            {
                foreach ((int reading, double likelihood) in action.Likelihoods[state])
                {
                    // A state further down the order must explain the reading far better.
                    best[reading] = likelihood > 2 * best[reading].Likelihood ? (state, likelihood) : best[reading];
                }
            }

            return Array.ConvertAll(best, at => at.State);
        });
    }
}
