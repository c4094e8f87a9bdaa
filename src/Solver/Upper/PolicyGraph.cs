namespace AoiiVerified.Solver;

/// <summary>A controller's nodes and links before it is evaluated. Some nodes may be unreachable.</summary>
/// <param name="Nodes">The table.</param>
/// <param name="Start">The node of slot 0.</param>
/// <param name="Origins">For each node, the most similar node of the controller that this was edited from.</param>
/// <param name="Restarts">For each action and reading, the node to go to if that reading is all that is known.</param>
internal sealed record PolicyGraph(PolicyNode[] Nodes, int Start, int[] Origins, int[][] Restarts)
{
    /// <summary>A controller that was not edited from another.</summary>
    public static PolicyGraph Of(BeliefMdp problem, PolicyNode[] nodes, int start) =>
        new(nodes, start, new int[nodes.Length], Array.ConvertAll(problem.Actions, action => new int[action.Readings]));

    /// <summary>
    /// The nodes that can occur. Where the last value is held, every state must also be some node's estimate, so that
    /// any reading has a node to lead to. For that a node that pulls is preferred, so that the pulls do not end there.
    /// </summary>
    public int[] Needed(BeliefMdp problem, Func<int, bool> canOccur)
    {
        IEnumerable<int> all = Enumerable.Range(0, Nodes.Length);
        IEnumerable<int> forEachValue = all.OrderBy(n => (!canOccur(n), problem.Actions[Nodes[n].Action].IsIdle))
            .DistinctBy(n => Nodes[n].Estimate);
        return [.. all.Where(canOccur).Union(problem.HoldsLastValue ? forEachValue : []).Order()];
    }

    /// <summary>
    /// Keeps only some nodes, and renumbers them. A link to a dropped node can be followed only after an observation of
    /// probability 0. It is sent to the restart node for its reading, or else back to its own node. Where the last
    /// value is held, it is sent to a node with the same estimate.
    /// </summary>
    public (PolicyNode[] Nodes, int Start) Keep(int[] kept, bool holdsLastValue)
    {
        int[] position = [.. Nodes.Select(_ => -1)];
        foreach ((int to, int from) in kept.Index())
        {
            position[from] = to;
        }

        Dictionary<int, int> byEstimate = kept.DistinctBy(n => Nodes[n].Estimate).ToDictionary(n => Nodes[n].Estimate);
        bool Serves(int node, int link) =>
            position[node] >= 0 && (!holdsLastValue || Nodes[node].Estimate == Nodes[link].Estimate);

        int Target(int first, int second, int last) =>
            position[first] >= 0 ? position[first]
            : Serves(second, first) ? position[second]
            : Serves(last, first) ? position[last]
            : position[byEstimate[Nodes[first].Estimate]];

        return (
            Array.ConvertAll(kept, n =>
                Nodes[n] with
                {
                    Next =
                    [
                        .. Nodes[n].Next.Select((next, reading) => Target(next, Restarts[Nodes[n].Action][reading], n)),
                    ],
                    Erased = Target(Nodes[n].Erased, n, n),
                }
            ),
            position[Start]
        );
    }
}

/// <summary>Edits a node, which is immutable.</summary>
internal static class PolicyNodeExtensions
{
    public static bool IsSameAs(this PolicyNode node, PolicyNode other) =>
        (node.Estimate, node.Action, node.Erased) == (other.Estimate, other.Action, other.Erased)
        && node.Next.AsSpan().SequenceEqual(other.Next);

    /// <summary>The same node, with each link changed by a function.</summary>
    public static PolicyNode Renumbered(this PolicyNode node, Converter<int, int> target) =>
        node with
        {
            Next = Array.ConvertAll(node.Next, target),
            Erased = target(node.Erased),
        };

    /// <summary>The same node, with the link for a reading or for the erasure changed.</summary>
    public static PolicyNode Linked(this PolicyNode node, int reading, int next) =>
        reading == Pull.Erased
            ? node with
            {
                Erased = next,
            }
            : node with
            {
                Next = [.. node.Next[..reading], next, .. node.Next[(reading + 1)..]],
            };
}
