namespace AoiiVerified.Model;

/// <summary>
/// The structure of a scenario's Markov chain: its closed classes, periods and stationary distribution, and the states
/// that cannot be reached or told apart. States are given by their positions.
/// </summary>
public sealed class ChainAnalysis
{
    private readonly Scenario scenario;
    private readonly ChainGraph graph;

    /// <summary>Finds the classes of states.</summary>
    public ChainAnalysis(Scenario scenario)
    {
        this.scenario = scenario;
        Dynamics chain = Dynamics.Of(scenario);
        graph = new ChainGraph(scenario);
        int[] states = [.. Enumerable.Range(0, chain.States)];
        ClosedClasses = [.. graph.ClosedClasses()];
        Dictionary<int, int> reachable = graph.Distances(chain.Initial);
        Unreachable = [.. states.Where(state => !reachable.ContainsKey(state))];
        Indistinguishable =
        [
            .. states
                .GroupBy(state => string.Join(',', chain.Likelihoods.Select(sensor => Signature(sensor[state]))))
                .Select(members => members.ToArray())
                .Where(members => members.Length > 1),
        ];
    }

    /// <summary>The sets of states that are never left, and within which every state leads to every other.</summary>
    public IReadOnlyList<IReadOnlyList<int>> ClosedClasses { get; }

    /// <summary>The states that cannot follow the initial one.</summary>
    public IReadOnlyList<int> Unreachable { get; }

    /// <summary>Groups of states that every sensor reads alike.</summary>
    public IReadOnlyList<IReadOnlyList<int>> Indistinguishable { get; }

    /// <summary>The greatest common divisor of the lengths of a closed class's cycles.</summary>
    public int Period(IReadOnlyList<int> closedClass)
    {
        Dictionary<int, int> distance = graph.Distances(closedClass[0]);
        return (int)
            closedClass
                .SelectMany(state => graph.Successors(state).Select(next => distance[state] + 1L - distance[next]))
                .Aggregate(0L, MathNet.Numerics.Euclid.GreatestCommonDivisor);
    }

    /// <summary>
    /// For each state, its probability in the stationary distribution of its closed class, or 0 if it is transient.
    /// Null if the chain is too large, or its moves too rare, for that to be computed.
    /// </summary>
    public double[]? Stationary()
    {
        double[] result = new double[scenario.States.Count];
        foreach (IReadOnlyList<int> members in ClosedClasses)
        {
            if (StationaryDistribution.Solve(scenario, [.. members]) is not { } part)
            {
                return null;
            }

            for (int k = 0; k < members.Count; k++)
            {
                result[members[k]] = part[k];
            }
        }

        return result;
    }

    private static string Signature(Transition[] readings) =>
        string.Join(' ', readings.Select(reading => $"{reading.To}={Numbers.Shortest(reading.Probability)}"));
}
