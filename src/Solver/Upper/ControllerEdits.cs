namespace AoiiVerified.Solver;

/// <summary>
/// Proposes edits to a controller. Each would lower its mean cost if the beliefs that reach its nodes stayed as they
/// are. They do not quite, so the search evaluates each proposal before keeping it.
/// </summary>
internal sealed class ControllerEdits
{
    private readonly BeliefMdp problem;
    private readonly EvaluatedController controller;
    private readonly WorkPool workers;
    private readonly Belief[] beliefs;
    private readonly AlphaVectors alphas;
    private readonly NodeBackup backup;

    public ControllerEdits(BeliefMdp problem, EvaluatedController controller, WorkPool workers)
    {
        (this.problem, this.controller, this.workers) = (problem, controller, workers);
        beliefs = new Belief[controller.Nodes.Length];
        workers.For(beliefs.Length, 2 * controller.Loop.Steps, n => beliefs[n] = controller.BeliefAt(n).Without(1e-6));
        int[] modes =
        [
            .. beliefs.Select((belief, n) => belief.States.Length > 0 ? belief.Mode : controller.Nodes[n].Estimate),
        ];
        alphas = new AlphaVectors(problem, controller.Values, modes, workers);
        backup = new NodeBackup(problem, alphas);
    }

    /// <summary>Gives nodes the best estimate, action and links for the beliefs that reach them.</summary>
    /// <param name="share">The share of the promising changes to make, as together they may undo one another.</param>
    /// <param name="random">Picks that share.</param>
    /// <param name="worth">A gain too small to seek.</param>
    public PolicyGraph? Improve(double share, Random random, double worth)
    {
        PolicyNode[] nodes = [.. controller.Nodes];
        int[] tried =
        [
            .. Enumerable.Range(0, nodes.Length).Where(n => beliefs[n].Mass > 0 && random.NextDouble() < share),
        ];
        workers.ForEach(tried.Length, k =>
        {
            int n = tried[k];
            (PolicyNode best, double gain) = backup.Better(beliefs[n], controller.Nodes[n]);
            nodes[n] = gain > worth ? best : nodes[n];
        });
        return nodes.SequenceEqual(controller.Nodes) ? null : Finish(nodes, [], alphas.Start(controller.Nodes));
    }

    /// <summary>
    /// Adds a new node at the end of each of the links that would gain most by one. If there is no room, it merges
    /// other nodes where that loses less.
    /// </summary>
    /// <param name="changes">The most nodes to add.</param>
    /// <param name="most">The most nodes to end with.</param>
    /// <param name="worth">What a node must gain to be added.</param>
    public PolicyGraph? Grow(int changes, int most, double worth)
    {
        Addition[] additions = [.. Additions().Where(at => at.Gain > worth).Take(changes)];
        int room = most - controller.Nodes.Length;
        (int[] target, int merged) = Merge(
            (loss, done) => room + done < additions.Length && loss < additions[room + done].Gain
        );
        additions = additions[..Math.Min(room + merged, additions.Length)];
        return additions.Length == 0 ? null : Reshape(target, additions);
    }

    /// <summary>
    /// Removes up to <paramref name="changes"/> nodes, each of which gains less than <paramref name="worth"/> over the
    /// best other node.
    /// </summary>
    public PolicyGraph? Shrink(int changes, double worth) =>
        Merge((loss, done) => done < changes && loss < worth) is (int[] target, > 0) ? Reshape(target, []) : null;

    /// <summary>
    /// For each node, the node that takes its place, which is itself if it stays. Merges are made in order of rising
    /// loss, while <paramref name="pays"/> accepts the loss and the number made so far.
    /// </summary>
    private (int[] Target, int Merged) Merge(Func<double, int, bool> pays)
    {
        int[] target = [.. Enumerable.Range(0, beliefs.Length)];
        bool[] needed = new bool[beliefs.Length];
        int merged = 0;
        foreach ((int node, int other, double loss) in pays(double.NegativeInfinity, 0) ? Merges() : [])
        {
            if (pays(loss, merged) && !needed[node] && target[other] == other)
            {
                (target[node], needed[other]) = (other, true);
                merged++;
            }
        }

        return (target, merged);
    }

    private PolicyGraph Reshape(int[] target, Addition[] additions)
    {
        int count = controller.Nodes.Length;
        PolicyNode[] nodes =
        [
            .. controller
                .Nodes.Concat(additions.Select(at => at.Node))
                .Select(node =>
                    node with
                    {
                        Next = Array.ConvertAll(node.Next, next => target[next]),
                        Erased = target[node.Erased],
                    }
                ),
        ];
        foreach ((int k, Addition addition) in additions.Index())
        {
            foreach ((int from, int reading) in addition.Links)
            {
                nodes[from] = Linked(nodes[from], reading, count + k);
            }
        }

        int[] origins = Array.ConvertAll(additions, at =>
            controller.Nodes[at.Links[0].From].After(at.Links[0].Reading)
        );
        return Finish(nodes, origins, target[alphas.Start(controller.Nodes)]);
    }

    private static PolicyNode Linked(PolicyNode node, int reading, int next) =>
        reading == Pull.Erased
            ? node with
            {
                Erased = next,
            }
            : node with
            {
                Next = [.. node.Next[..reading], next, .. node.Next[(reading + 1)..]],
            };

    private PolicyGraph Finish(PolicyNode[] nodes, int[] origins, int start) =>
        new(nodes, start, [.. Enumerable.Range(0, controller.Nodes.Length), .. origins], alphas.Restarts);

    /// <summary>Each node with the best other node for its belief, by rising loss.</summary>
    private IEnumerable<(int Node, int Other, double Loss)> Merges()
    {
        (int Node, int Other, double Loss)[] merges = new (int, int, double)[beliefs.Length];
        workers.For(merges.Length, 2_000L * merges.Length, n =>
        {
            (int other, double value) = alphas.Best(beliefs[n], except: n);
            merges[n] = (n, other, value - alphas.Value(beliefs[n], n));
        });
        return merges.Where(at => at.Node != at.Other).OrderBy(at => at.Loss);
    }

    /// <summary>
    /// The best new node for each of the busier links, by falling gain. Links that want the same one share it.
    /// </summary>
    private IEnumerable<Addition> Additions()
    {
        (int From, int Reading, Belief Belief, double Mass)[][] links = new (int, int, Belief, double)[
            beliefs.Length
        ][];
        workers.For(links.Length, 5_000L * links.Length, n =>
        {
            PolicyNode node = controller.Nodes[n];
            Belief? read = beliefs[n].Mass > 0 ? problem.AtPull(problem.AtEstimate(beliefs[n]), [node.Estimate]) : null;
            links[n] = read is null
                ? []
                :
                [
                    .. from reading in problem.Observations(read, node.Action)
                    let belief = problem.Condition(read, new Pull(node.Action, reading))
                    select (n, reading, belief, belief.Mass * problem.Actions[node.Action].Channel(reading)),
                ];
        });
        (int From, int Reading, Belief Belief, double Mass)[] busy =
        [
            .. links
                .SelectMany(row => row)
                .Where(link => link.Mass > 1e-30)
                .OrderByDescending(link => link.Mass)
                .Take(64 + (2 * beliefs.Length)),
        ];
        Addition?[] found = new Addition?[busy.Length];
        workers.ForEach(busy.Length, k =>
        {
            (int from, int reading, Belief belief, double mass) = busy[k];
            (PolicyNode node, double gain) = backup.Better(
                belief.Without(1e-4),
                controller.Nodes[controller.Nodes[from].After(reading)]
            );
            found[k] = new Addition(node, [(from, reading)], gain * mass / belief.Mass);
        });
        return found
            .OfType<Addition>()
            .GroupBy(at => (at.Node.Estimate, at.Node.Action, at.Node.Erased, string.Join(' ', at.Node.Next)))
            .Select(same => new Addition(
                same.First().Node,
                [.. same.SelectMany(at => at.Links)],
                same.Sum(at => at.Gain)
            ))
            .OrderByDescending(at => at.Gain);
    }

    private sealed record Addition(PolicyNode Node, (int From, int Reading)[] Links, double Gain);
}
