namespace AoiiVerified.Solver;

/// <summary>Finds the nodes of a controller whose work another node could take over at the least loss.</summary>
/// <param name="problem">The problem.</param>
/// <param name="nodes">The controller's nodes.</param>
/// <param name="beliefs">The belief at each node, scaled by the node's share of the slots.</param>
/// <param name="alphas">The nodes' α-vectors.</param>
/// <param name="workers">The threads.</param>
internal sealed class NodeMerges(
    BeliefMdp problem,
    PolicyNode[] nodes,
    Belief[] beliefs,
    AlphaVectors alphas,
    WorkPool workers
)
{
    /// <summary>The most nodes with the same wait that are tried in one node's place.</summary>
    private const int MostTried = 256;

    /// <summary>For each node, the node that takes its place, which is itself if it stays.</summary>
    /// <param name="pays">Given a merge's loss and the number made so far, whether to make it.</param>
    /// <param name="keepWaits">
    /// Whether to merge only nodes that wait equally long before they pull. Many merges that each change a long wait a
    /// little would together change it a lot.
    /// </param>
    public (int[] Target, int Merged) Choose(Func<double, int, bool> pays, bool keepWaits)
    {
        int[] target = [.. Enumerable.Range(0, nodes.Length)];
        bool[] needed = new bool[nodes.Length];
        int merged = 0;
        foreach ((int node, int other, double loss) in pays(double.NegativeInfinity, 0) ? ByLoss(keepWaits) : [])
        {
            if (pays(loss, merged) && !needed[node] && target[other] == other)
            {
                (target[node], needed[other]) = (other, true);
                merged++;
            }
        }

        return (target, merged);
    }

    /// <summary>Each node with the best other node for its belief, by rising loss.</summary>
    private IEnumerable<(int Node, int Other, double Loss)> ByLoss(bool keepWaits)
    {
        int[] waits = keepWaits ? Waits() : new int[nodes.Length];
        (int, int?) Kind(int node) => (waits[node], beliefs[node].Held);
        ILookup<(int, int?), int> alike = Enumerable.Range(0, waits.Length).ToLookup(Kind);
        (int Node, int Other, double Loss)[] merges = new (int, int, double)[nodes.Length];
        workers.For(merges.Length, 2_000L * merges.Length, n =>
        {
            double Value(int node) => alphas.Value(beliefs[n], node);
            int best =
                waits[n] == 0
                    ? alphas.Best(beliefs[n], except: n).Node
                    : alike[Kind(n)].Where(other => other != n).Take(MostTried).DefaultIfEmpty(n).MinBy(Value);
            merges[n] = (n, best, Value(best) - Value(n));
        });
        return merges.Where(at => at.Node != at.Other && waits[at.Node] == waits[at.Other]).OrderBy(at => at.Loss);
    }

    /// <summary>For each node, the slots until it next pulls. It is 0 for a node that never does.</summary>
    private int[] Waits()
    {
        ILookup<bool, int> idles = Enumerable
            .Range(0, nodes.Length)
            .ToLookup(n => problem.Actions[nodes[n].Action].IsIdle);
        ILookup<int, int> before = idles[true].ToLookup(n => nodes[n].Erased);
        int[] waits = new int[nodes.Length];
        for (Stack<int> open = new(idles[false]); open.TryPop(out int node); )
        {
            foreach (int earlier in before[node])
            {
                waits[earlier] = waits[node] + 1;
                open.Push(earlier);
            }
        }

        return waits;
    }
}
