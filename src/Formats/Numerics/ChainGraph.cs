namespace AoiiVerified.Formats;

/// <summary>The directed graph of a Markov chain, with an edge for each move that has positive probability.</summary>
internal sealed class ChainGraph(Scenario scenario)
{
    private readonly int[][] successors = Array.ConvertAll(scenario.Rows, row => Array.ConvertAll(row, at => at.To));

    public int[] Successors(int state) => successors[state];

    /// <summary>The fewest moves to each state that can be reached from <paramref name="start"/>.</summary>
    public Dictionary<int, int> Distances(int start)
    {
        Dictionary<int, int> distance = new() { [start] = 0 };
        Queue<int> queue = new([start]);
        while (queue.TryDequeue(out int state))
        {
            foreach (int next in successors[state].Where(next => distance.TryAdd(next, distance[state] + 1)))
            {
                queue.Enqueue(next);
            }
        }

        return distance;
    }

    /// <summary>
    /// The closed communicating classes: the sets of states that are never left, and within which every state leads to
    /// every other. Each is in rising order, and they come in the order of their first states.
    /// </summary>
    public int[][] ClosedClasses()
    {
        int[] component = StronglyConnectedComponents();
        return
        [
            .. Enumerable
                .Range(0, successors.Length)
                .GroupBy(state => component[state])
                .Where(members => members.All(state => successors[state].All(next => component[next] == members.Key)))
                .Select(members => members.ToArray()),
        ];
    }

    /// <summary>
    /// Labels each state with one member of its component, by Kosaraju's algorithm. The stacks are explicit, since a
    /// chain may be a path of 100,000 states.
    /// </summary>
    private int[] StronglyConnectedComponents()
    {
        int states = successors.Length;
        List<int>[] predecessors = [.. Enumerable.Range(0, states).Select(_ => new List<int>())];
        bool[] seen = new bool[states];
        Stack<int> finished = new();
        Stack<(int State, bool Leaving)> work = new(Enumerable.Range(0, states).Select(state => (state, false)));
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
                foreach (int next in successors[top.State])
                {
                    predecessors[next].Add(top.State);
                    work.Push((next, false));
                }
            }
        }

        int[] root = [.. Enumerable.Repeat(-1, states)];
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
