namespace AoiiVerified.Solver;

/// <summary>A controller that may still have nodes which nothing leads to.</summary>
/// <param name="Nodes">The table.</param>
/// <param name="Start">The node of slot 0.</param>
/// <param name="Origins">For each node, the one in the plan before that is most like it.</param>
/// <param name="Restarts">For each action and reading, the node to go to if that reading is all that is known.</param>
internal sealed record Draft(PolicyNode[] Nodes, int Start, int[] Origins, int[][] Restarts)
{
    /// <summary>
    /// Renumbers the nodes that are kept. Only what cannot happen leads to the others, and restarts instead.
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
