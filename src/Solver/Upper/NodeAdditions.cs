namespace AoiiVerified.Solver;

/// <summary>New nodes for some of a controller's links.</summary>
/// <param name="Nodes">The nodes. A link to the k-th of them is written as ~k.</param>
/// <param name="Origins">For each, the old node that it stands in for.</param>
/// <param name="Links">The links that will lead to the first node.</param>
/// <param name="Gain">How much the mean cost would fall, if the beliefs at those links stayed as they are.</param>
internal sealed record Addition(PolicyNode[] Nodes, int[] Origins, (int From, int Reading)[] Links, double Gain);

/// <summary>
/// Designs new nodes, by following from a link the policy that looks one slot ahead of the present α-vectors. By the
/// policy improvement theorem, the gains of its steps add up.
/// </summary>
/// <remarks>
/// A step that pays once need not pay when repeated. One new node that puts off a pull can lead back to itself, and so
/// put it off for ever. That is why whole waits and whole cycles are designed here, and not only single nodes.
/// </remarks>
/// <param name="problem">The problem.</param>
/// <param name="controller">The controller.</param>
/// <param name="beliefs">The belief at each of its nodes, scaled by the node's share of the slots.</param>
/// <param name="backup">Designs one node.</param>
/// <param name="longest">The most nodes in one addition.</param>
/// <param name="workers">The threads.</param>
internal sealed class NodeAdditions(
    BeliefMdp problem,
    EvaluatedController controller,
    Belief[] beliefs,
    NodeBackup backup,
    int longest,
    WorkPool workers
)
{
    /// <summary>A cycle is closed when every amount of the belief is within this share of an earlier one's.</summary>
    private const double SameBelief = 1e-3;

    /// <summary>The work of one step along a path, beside its searches of the α-vectors.</summary>
    private const int StepWork = 6_000;

    /// <summary>
    /// A new node for each of the busier links. If it idles, more are added, up to the next pull: such a run of idle
    /// nodes is called a wait. They come by falling gain per node, and links that want the same nodes share them.
    /// </summary>
    /// <param name="worth">What a node must gain to be added.</param>
    public IEnumerable<Addition> Waits(double worth)
    {
        // New nodes from the start of a long wait replace all of it, so the links inside need none of their own.
        int[] all = [.. Enumerable.Range(0, beliefs.Length)];
        int[] sources = controller.IsSlow ? Array.FindAll(all, n => !IsIdle(controller.Nodes[n])) : all;
        sources = sources.Length > 0 ? sources : [.. all.OrderByDescending(n => beliefs[n].Mass).Take(8)];
        return Design([.. Busiest(sources).Take(64 + (2 * sources.Length))], link => Wait(link, worth))
            .GroupBy(addition => string.Join(';', addition.Nodes.Select(Describe)))
            .Select(same =>
                same.First() with
                {
                    Links = [.. same.SelectMany(at => at.Links)],
                    Gain = same.Sum(at => at.Gain),
                }
            )
            .Where(addition => addition.Gain > worth * addition.Nodes.Length)
            .OrderByDescending(addition => addition.Gain / addition.Nodes.Length);
    }

    /// <summary>
    /// For each state, new nodes for the cycle that the controller goes round while the source stays in that state. On
    /// a slow source nearly all slots are spent in these cycles.
    /// </summary>
    /// <param name="readings">The most readings for which the improved policy is followed.</param>
    public IEnumerable<Addition> Cycles(int readings)
    {
        IEnumerable<Link> links = Busiest([
                .. Enumerable.Range(0, beliefs.Length).Where(n => !IsIdle(controller.Nodes[n])),
            ])
            .Where(link => link.Reading != Pull.Erased);
        return Design([.. links.DistinctBy(link => link.Belief.Mode)], link => Cycle(link, readings))
            .OrderByDescending(at => at.Gain);
    }

    private static string Describe(PolicyNode node) =>
        $"{node.Estimate} {node.Action} {node.Erased} {string.Join(' ', node.Next)}";

    private bool IsIdle(PolicyNode node) => problem.Actions[node.Action].IsIdle;

    private IEnumerable<Link> Busiest(int[] sources)
    {
        Link[][] links = new Link[sources.Length][];
        workers.For(links.Length, 5_000L * links.Length, k => links[k] = LinksOf(sources[k]));
        return links.SelectMany(row => row).Where(link => link.Mass > 1e-30).OrderByDescending(link => link.Mass);
    }

    private IEnumerable<Addition> Design(Link[] links, Func<Link, Addition?> design)
    {
        Addition?[] found = new Addition?[links.Length];
        workers.ForEach(links.Length, k => found[k] = design(links[k]));
        return found.OfType<Addition>();
    }

    private Link[] LinksOf(int position)
    {
        if (beliefs[position].Mass == 0)
        {
            return [];
        }

        PolicyNode node = controller.Nodes[position];
        Belief read = AtPull(beliefs[position], node);
        return
        [
            .. from reading in problem.Observations(read, node.Action)
            let next = problem.Condition(read, new Pull(node.Action, reading))
            select new Link(position, reading, next, next.Mass * problem.Actions[node.Action].Channel(reading)),
        ];
    }

    private Belief AtPull(Belief belief, PolicyNode node) =>
        problem.AtPull(problem.AtEstimate(belief), [node.Estimate]);

    private Belief Trimmed(Belief belief) => belief.Without(1e-4 * problem.Time.Negligible).Normalised();

    /// <summary>New nodes up to the next pull, cut short where the further ones no longer pay for themselves.</summary>
    private Addition Wait(Link link, double worth)
    {
        (List<PolicyNode> path, List<int> origins) = ([], [controller.Nodes[link.From].After(link.Reading)]);
        (double gain, double bestGain, int length) = (0, 0, 1);
        for (Belief belief = Trimmed(link.Belief); ; belief = Trimmed(AtPull(belief, path[^1])))
        {
            (PolicyNode node, double step) = backup.Better(belief, controller.Nodes[origins[^1]]);
            workers.Count(IsIdle(node) ? StepWork : 0);
            path.Add(node);
            origins.Add(node.Erased);
            gain += step * link.Mass;
            if (path.Count == 1 || gain - bestGain > worth * (path.Count - length))
            {
                (bestGain, length) = (gain, path.Count);
            }

            if (!IsIdle(node) || path.Count >= longest)
            {
                PolicyNode[] nodes =
                [
                    .. path.Take(length).Select((own, k) => k + 1 < length ? own with { Erased = ~(k + 1) } : own),
                ];
                return new Addition(nodes, [.. origins.Take(length)], [(link.From, link.Reading)], bestGain);
            }
        }
    }

    /// <summary>
    /// New nodes along the likeliest readings, until the belief after a reading repeats. A pull is tried again until it
    /// arrives, and any other reading leads to an old node. If the belief does not repeat in time, some unobserved
    /// state is still gaining probability. One lap of the old cycle is then appended, whose pulls may detect it. Null
    /// if the cycle is too long.
    /// </summary>
    private Addition? Cycle(Link link, int readings)
    {
        (List<PolicyNode> path, List<int> origins) = ([], []);
        (Belief belief, int old, double gain) = (
            Trimmed(link.Belief),
            controller.Nodes[link.From].After(link.Reading),
            0
        );
        List<(int Position, Belief Belief)> afterReadings = [(0, belief)];
        HashSet<int> copied = [];
        while (path.Count < longest)
        {
            bool improving = afterReadings.Count <= readings;
            (PolicyNode node, double step) = improving
                ? backup.Better(belief, controller.Nodes[old])
                : (controller.Nodes[old], 0);
            workers.Count(StepWork);
            origins.Add(old);
            gain += step * link.Mass;
            if (IsIdle(node))
            {
                path.Add(node with { Erased = ~(path.Count + 1) });
                (belief, old) = (Trimmed(AtPull(belief, node)), node.Erased);
                continue;
            }

            (int reading, belief) = Likeliest(node, belief);
            old = node.Next[reading];
            (double difference, int nearest) = afterReadings.Min(at =>
                (belief.LargestRelativeDifference(at.Belief), at.Position)
            );
            int? end =
                difference <= SameBelief ? nearest
                : afterReadings.Count >= readings && !copied.Add(old) ? 0
                : null;

            // The cycle cannot close on a node that holds another value.
            bool leaves = end == 0 && belief.Held != afterReadings[0].Belief.Held;
            path.Add((node with { Erased = ~path.Count }).Linked(reading, leaves ? old : ~(end ?? (path.Count + 1))));
            if (end is not null)
            {
                return new Addition([.. path], [.. origins], [(link.From, link.Reading)], gain);
            }

            afterReadings.Add((path.Count, belief));
        }

        return null;
    }

    /// <summary>
    /// The likeliest reading and the belief after it, assuming that the mean number of erasures comes before it.
    /// </summary>
    private (int Reading, Belief Belief) Likeliest(PolicyNode node, Belief belief)
    {
        PomdpAction action = problem.Actions[node.Action];
        Belief read = AtPull(belief, node);
        for (int erased = 0; erased < Math.Min(Math.Round(action.Erasure / action.Success), 100); erased++)
        {
            read = AtPull(read, node);
        }

        int reading = problem
            .PossibleReadings(read, node.Action)
            .MaxBy(o => problem.Condition(read, new Pull(node.Action, o)).Mass);
        return (reading, Trimmed(problem.Condition(read, new Pull(node.Action, reading))));
    }

    /// <summary>A link, with the belief that travels along it and the share of slots in which it is followed.</summary>
    private sealed record Link(int From, int Reading, Belief Belief, double Mass);
}
