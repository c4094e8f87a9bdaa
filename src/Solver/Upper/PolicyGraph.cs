namespace AoiiVerified.Solver;

/// <summary>A controller's nodes and links before it is evaluated. Some nodes may be unreachable.</summary>
/// <param name="Nodes">The table.</param>
/// <param name="Start">The node of slot 0.</param>
/// <param name="Origins">For each node, the most similar node of the controller that this was edited from.</param>
/// <param name="Restarts">For each action and reading, the node to go to if that reading is all that is known.</param>
internal sealed record PolicyGraph(PolicyNode[] Nodes, int Start, int[] Origins, int[][] Restarts)
{
    /// <summary>
    /// Keeps only some nodes, and renumbers them. A link to a dropped node can be followed only after an observation of
    /// probability 0. It is sent to the restart node for its reading, or else back to its own node.
    /// </summary>
    public (PolicyNode[] Nodes, int Start) Keep(int[] kept)
    {
        int[] position = [.. Nodes.Select(_ => -1)];
        foreach ((int to, int from) in kept.Index())
        {
            position[from] = to;
        }

        int Target(int first, int second, int last) =>
            position[first] >= 0 ? position[first]
            : position[second] >= 0 ? position[second]
            : position[last];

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
