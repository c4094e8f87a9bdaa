namespace AoiiVerified.Solver;

/// <summary>
/// Proposes edits to a controller. Each would lower its mean cost if the beliefs that reach its nodes stayed as they
/// are. They do not quite, so the search evaluates each proposal before keeping it.
/// </summary>
internal sealed class ControllerEdits
{
    /// <summary>The fewest additions to choose among.</summary>
    private const int ShortList = 24;

    private readonly BeliefMdp problem;
    private readonly EvaluatedController controller;
    private readonly WorkPool workers;
    private readonly Belief[] beliefs;
    private readonly AlphaVectors alphas;
    private readonly NodeMerges merges;
    private readonly NodeBackup backup;

    public ControllerEdits(BeliefMdp problem, EvaluatedController controller, WorkPool workers)
    {
        (this.problem, this.controller, this.workers) = (problem, controller, workers);
        beliefs = new Belief[controller.Nodes.Length];
        workers.For(beliefs.Length, 2 * controller.Loop.Steps, n =>
            beliefs[n] = controller.Visits.BeliefAt(n).Without(1e-6 * problem.Time.Negligible)
        );
        alphas = new AlphaVectors(problem, controller.Values, controller.Modes(), workers);
        backup = new NodeBackup(problem, alphas);
        merges = new NodeMerges(problem, controller.Nodes, beliefs, alphas, workers);
    }

    /// <summary>Undoes those of a proposal's changes that lose more than <paramref name="harm"/>.</summary>
    public EditScreen Screen(double harm) => new(problem, controller, backup, harm, workers);

    /// <summary>Gives nodes the best estimate, action and links for the beliefs that reach them.</summary>
    /// <param name="share">The share of the promising changes to make, as together they may undo one another.</param>
    /// <param name="random">Picks that share.</param>
    /// <param name="worth">A gain too small to seek.</param>
    public PolicyGraph? Improve(double share, Random random, double worth)
    {
        // Only a sample is looked at, which is larger than the share as most nodes have nothing to gain.
        double sample = Math.Min(1, Math.Max(share, 200.0 / beliefs.Length));
        int[] tried = RandomShare(
            [.. Enumerable.Range(0, beliefs.Length).Where(n => beliefs[n].Mass > 0)],
            sample,
            random
        );
        (int Position, PolicyNode Node, double Gain)[] found = new (int, PolicyNode, double)[tried.Length];
        workers.ForEach(tried.Length, k =>
        {
            (PolicyNode best, double gain) = backup.Better(beliefs[tried[k]], controller.Nodes[tried[k]]);
            found[k] = (tried[k], best, gain);
        });
        PolicyNode[] nodes = [.. controller.Nodes];
        foreach (
            (int position, PolicyNode node, _) in RandomShare(
                Array.FindAll(found, at => at.Gain > worth),
                share / sample,
                random
            )
        )
        {
            nodes[position] = node;
        }

        return nodes.SequenceEqual(controller.Nodes) ? null : Finish(nodes, [], alphas.Start(controller.Nodes));
    }

    /// <summary>Gives new nodes to some of the links that would gain most by them.</summary>
    /// <param name="changes">How many links. If they are few, they are picked at random from the best.</param>
    /// <param name="random">Picks them.</param>
    /// <param name="most">The most nodes to end with.</param>
    /// <param name="worth">What a node must gain to be added.</param>
    public PolicyGraph? Grow(int changes, Random random, int most, double worth)
    {
        Addition[] best = [.. Additions(most).Waits(worth).Take(Math.Max(changes, ShortList))];
        return Add(RandomShare(best, Math.Min(1, (double)changes / ShortList), random), most);
    }

    /// <summary>Gives new nodes to some share of the cycles in which the controller spends most of its time.</summary>
    public PolicyGraph? Unroll(double share, Random random, int most, double worth)
    {
        // How far to follow the improved policy is a step size that is hard to foresee, so it is drawn from 2 to 128.
        IEnumerable<Addition> found = Additions(most).Cycles(readings: 2 << random.Next(7));
        Addition[] cycles = RandomShare([.. found.Where(cycle => cycle.Gain > worth)], share, random);
        if (Add(cycles, most) is not { } graph)
        {
            return null;
        }

        // Every reading that led into an old cycle now leads into its new one, so that the old nodes can be dropped.
        (Dictionary<int, int> entries, int first) = ([], controller.Nodes.Length);
        foreach (Addition cycle in cycles.TakeWhile(_ => first < graph.Nodes.Length))
        {
            entries.TryAdd(cycle.Origins[0], first);
            first += cycle.Nodes.Length;
        }

        PolicyNode Redirected(PolicyNode node) =>
            node with
            {
                Next = Array.ConvertAll(node.Next, next => entries.GetValueOrDefault(next, next)),
            };
        return graph with { Nodes = Array.ConvertAll(graph.Nodes, Redirected) };
    }

    /// <summary>
    /// Removes up to <paramref name="changes"/> nodes, each of whose removal raises the mean cost by less than
    /// <paramref name="worth"/>.
    /// </summary>
    public PolicyGraph? Shrink(int changes, double worth)
    {
        bool keepWaits = controller.IsSlow && double.IsFinite(worth);
        (int[] target, int merged) = merges.Choose((loss, done) => done < changes && loss < worth, keepWaits);
        return merged > 0 ? Reshape(target, []) : null;
    }

    /// <summary>
    /// A share of some edits, and at least one, in their order. A failed edit is then not tried for ever.
    /// </summary>
    private static T[] RandomShare<T>(T[] edits, double share, Random random)
    {
        int[] positions = [.. Enumerable.Range(0, edits.Length)];
        random.Shuffle(positions);
        return [.. positions.Take((int)Math.Ceiling(share * edits.Length)).Order().Select(k => edits[k])];
    }

    private NodeAdditions Additions(int most) =>
        new(problem, controller, beliefs, backup, Math.Min(most / 2, 256 + (3 * beliefs.Length)), workers);

    /// <summary>Makes the additions that there is room for, merging other nodes where that loses less.</summary>
    private PolicyGraph? Add(Addition[] additions, int most)
    {
        double[] gains = [.. additions.SelectMany(at => Enumerable.Repeat(at.Gain / at.Nodes.Length, at.Nodes.Length))];
        int room = Math.Min(most - controller.Nodes.Length, 1024 + (3 * beliefs.Length));
        (int[] target, int merged) = merges.Choose(
            (loss, done) => room + done < gains.Length && loss < gains[room + done],
            controller.IsSlow
        );
        room += merged;
        additions = [.. additions.TakeWhile(addition => (room -= addition.Nodes.Length) >= 0)];
        return additions.Length == 0 ? null : Reshape(target, additions);
    }

    private PolicyGraph Reshape(int[] target, Addition[] additions)
    {
        PolicyNode Redirected(PolicyNode node, int first) =>
            node.Renumbered(link => link < 0 ? first + ~link : target[link]);

        List<PolicyNode> nodes = [.. controller.Nodes.Select(node => Redirected(node, 0))];
        foreach (Addition addition in additions)
        {
            int first = nodes.Count;
            Array.ForEach(addition.Links, link => nodes[link.From] = nodes[link.From].Linked(link.Reading, first));
            nodes.AddRange(addition.Nodes.Select(node => Redirected(node, first)));
        }

        return Finish([.. nodes], [.. additions.SelectMany(at => at.Origins)], target[alphas.Start(controller.Nodes)]);
    }

    private PolicyGraph Finish(PolicyNode[] nodes, int[] origins, int start) =>
        new(nodes, start, [.. Enumerable.Range(0, controller.Nodes.Length), .. origins], alphas.Restarts);
}
