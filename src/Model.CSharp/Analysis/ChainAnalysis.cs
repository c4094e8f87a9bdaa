namespace AoiiVerified.Model;

/// <summary>The structure of a scenario's chain, as far as it explains odd results. States go by position.</summary>
public sealed class ChainAnalysis
{
    private readonly Dynamics chain;
    private readonly int[] component;

    /// <summary>Finds the classes of states.</summary>
    public ChainAnalysis(Scenario scenario)
    {
        chain = Dynamics.Of(scenario);
        component = Components();
        int[] states = [.. Enumerable.Range(0, chain.States)];
        ClosedClasses =
        [
            .. states
                .GroupBy(state => component[state])
                .Where(members => members.All(state => Successors(state).All(next => component[next] == members.Key)))
                .Select(members => members.ToArray()),
        ];
        Dictionary<int, int> reachable = Distances(chain.Initial);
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
        Dictionary<int, int> distance = Distances(closedClass[0]);
        return (int)
            closedClass
                .SelectMany(state => Successors(state).Select(next => distance[state] + 1L - distance[next]))
                .Aggregate(0L, MathNet.Numerics.Euclid.GreatestCommonDivisor);
    }

    /// <summary>Each closed class's stationary distribution, with 0 elsewhere. Null if it is too much work.</summary>
    public double[]? Stationary()
    {
        double[] result = new double[chain.States];
        foreach (IReadOnlyList<int> members in ClosedClasses)
        {
            if (StationaryDistribution.Solve(chain, [.. members]) is not { } part)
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

    private ArraySegment<int> Successors(int state) =>
        new(chain.To, chain.RowStart[state], chain.RowStart[state + 1] - chain.RowStart[state]);

    private Dictionary<int, int> Distances(int start)
    {
        Dictionary<int, int> distance = new() { [start] = 0 };
        Queue<int> queue = new([start]);
        while (queue.TryDequeue(out int state))
        {
            foreach (int next in Successors(state).Where(next => distance.TryAdd(next, distance[state] + 1)))
            {
                queue.Enqueue(next);
            }
        }

        return distance;
    }

    // Kosaraju's algorithm, with explicit stacks since a chain may be a path of 100,000 states.
    private int[] Components()
    {
        List<int>[] predecessors = [.. Enumerable.Range(0, chain.States).Select(_ => new List<int>())];
        bool[] seen = new bool[chain.States];
        Stack<int> finished = new();
        Stack<(int State, bool Leaving)> work = new(Enumerable.Range(0, chain.States).Select(state => (state, false)));
        while (work.TryPop(out (int State, bool Leaving) top))
        {
            if (top.Leaving)
            {
                finished.Push(top.State);
            }
            else if (!seen[top.State])
            {
                seen[top.State] = true;
                work.Push((top.State, true));
                foreach (int next in Successors(top.State))
                {
                    predecessors[next].Add(top.State);
                    work.Push((next, false));
                }
            }
        }

        int[] root = [.. Enumerable.Repeat(-1, chain.States)];
        foreach (int start in finished)
        {
            Stack<int> open = new([start]);
            while (open.TryPop(out int state))
            {
                if (root[state] < 0)
                {
                    root[state] = start;
                    predecessors[state].ForEach(open.Push);
                }
            }
        }

        return root;
    }
}
