namespace AoiiVerified.Solver;

/// <summary>Controllers to start a search from.</summary>
internal static class InitialControllers
{
    /// <summary>
    /// A node for each of some belief points, which makes the relaxed problem's best choice there. Each observation
    /// leads to the point nearest to the successor belief.
    /// </summary>
    /// <param name="problem">The problem.</param>
    /// <param name="points">All the points.</param>
    /// <param name="chosen">Those that become nodes, the most visited first.</param>
    /// <param name="caution">
    /// How much further away a point counts if it understates an unlikely state. A controller that keeps rounding such
    /// a state's probability down never comes to look for it.
    /// </param>
    /// <param name="workers">The threads.</param>
    public static PolicyGraph OfPoints(
        BeliefMdp problem,
        IReadOnlyList<BeliefPoint> points,
        int[] chosen,
        double caution,
        WorkPool workers
    )
    {
        Dictionary<int, int> nodeOf = chosen.Index().ToDictionary(at => at.Item, at => at.Index);
        NodeDesign Design(BeliefPoint point) =>
            new(point.Belief, point.EstimatesOf(point.Groups[point.Best.Group])[0], point.Best.Action);

        // Single precision cannot tell a slow source's points apart, so the points that interpolate are tried too.
        IEnumerable<int> Parts(int node, Pull pull) =>
            (node < chosen.Length ? points[chosen[node]].BestMixture(pull).Parts : [])
                .Select(part => nodeOf.GetValueOrDefault(part.Point, -1))
                .Where(other => other >= 0);

        return Linked(problem, Array.ConvertAll(chosen, k => Design(points[k])), Parts, caution, workers);
    }

    /// <summary>
    /// A node for each kind of belief that age-aware MPC visits, linked to the nearest in the same way.
    /// </summary>
    public static PolicyGraph? OfMpc(BeliefMdp problem, int most, WorkPool workers) =>
        MyopicBeliefs.Find(problem, most, workers) is { Length: > 0 } designs
            ? Linked(problem, designs, (_, _) => [], 1, workers)
            : null;

    /// <summary>
    /// A controller that ignores every reading, or that stops pulling once its last value is a likely state. Its
    /// estimate is still right now and then, so its mean age is finite.
    /// </summary>
    public static PolicyGraph Blind(BeliefMdp problem, int most) =>
        (problem.HoldsLastValue, problem.Chain.Classes.Length) switch
        {
            (true, 1) => Schedules.Until(problem, problem.Chain.Likely),
            (true, _) => Schedules.Until(problem, null),
            (false, 1) => InTurn(problem, [problem.Chain.Likely]),
            _ => InTurn(problem, [.. Tour(problem).Take(most)]),
        };

    /// <summary>
    /// A controller that ignores every reading, and gives these estimates in turn. Each is right at once for one state,
    /// so the age stays short. Where pulls are expensive, this can be the optimum.
    /// </summary>
    public static PolicyGraph InTurn(BeliefMdp problem, int[] guesses)
    {
        int count = guesses.Length;
        int cheapest = Enumerable
            .Range(0, problem.Actions.Length)
            .MinBy(a => (problem.Actions[a].Price, problem.Actions[a].Readings));
        PolicyNode Node(int guess, int n) =>
            new(
                guess,
                cheapest,
                [.. Enumerable.Repeat((n + 1) % count, problem.Actions[cheapest].Readings)],
                (n + 1) % count
            );
        return PolicyGraph.Of(problem, [.. guesses.Select(Node)], 0);
    }

    /// <summary>Links each node, for each observation, to the node whose belief is nearest to the successor.</summary>
    /// <param name="problem">The problem.</param>
    /// <param name="designs">The nodes.</param>
    /// <param name="suggested">
    /// Nodes to consider for a node and an observation, besides the nearest in Euclid's sense.
    /// </param>
    /// <param name="caution">As for <see cref="OfPoints"/>.</param>
    /// <param name="workers">The threads.</param>
    private static PolicyGraph Linked(
        BeliefMdp problem,
        NodeDesign[] designs,
        Func<int, Pull, IEnumerable<int>> suggested,
        double caution,
        WorkPool workers
    )
    {
        if (problem.HoldsLastValue)
        {
            // Every value needs a node, and one that was left out gets a node that pulls.
            designs =
            [
                .. designs,
                .. Schedules
                    .Until(problem, null)
                    .Nodes.ExceptBy(designs.Select(design => design.Estimate), node => node.Estimate)
                    .Select(node => new NodeDesign(problem.JustRead(node.Estimate, 0), node.Estimate, node.Action)),
            ];
        }

        int Key(NodeDesign design) => problem.HeldAfter(design.Estimate) ?? design.Belief.Mode;

        // |z − p|² is |z|² + |p|² − 2 z · p, so the nearest belief p is the least of some linear functions of z.
        double[][] distances = SpanMath.Matrix(problem.Cells, designs.Length);
        foreach ((int n, NodeDesign design) in designs.Index())
        {
            (int Cell, double Amount)[] cells = design.Belief.NonZeroCells();
            double square = cells.Sum(at => at.Amount * at.Amount);
            for (int state = 0; state < problem.States; state++)
            {
                distances[state * problem.Layers][n] = square;
            }

            Array.ForEach(cells, at => distances[at.Cell][n] -= 2 * at.Amount);
        }

        AlphaVectors nearest = new(problem, distances, Array.ConvertAll(designs, Key), workers);

        // With caution the best node may be far from the nearest, so the most visited ones are all tried.
        ILookup<int, int> byMode = Enumerable
            .Range(0, caution > 1 ? Math.Min(designs.Length, 1000) : 0)
            .ToLookup(n => Key(designs[n]));
        PolicyNode[] nodes = new PolicyNode[designs.Length];
        workers.For(nodes.Length, 5_000L * nodes.Length, n =>
        {
            (Belief belief, int estimate, int action) = designs[n];
            Belief read = problem.AtPull(problem.AtEstimate(belief), [estimate]);
            int Link(Pull pull)
            {
                Belief successor = problem.Condition(read, pull);
                (int best, double least) = (nearest.Best(successor).Node, double.PositiveInfinity);
                foreach (int node in suggested(n, pull).Prepend(best).Concat(byMode[successor.Held ?? successor.Mode]))
                {
                    double distance = successor.DistanceTo(designs[node].Belief, caution, least);
                    (best, least) = distance < least ? (node, distance) : (best, least);
                }

                return best;
            }

            nodes[n] = new PolicyNode(
                estimate,
                action,
                nearest.AfterSurprise(belief, action),
                Link(new Pull(0, Pull.Erased))
            );
            foreach (int reading in problem.PossibleReadings(read, action))
            {
                nodes[n].Next[reading] = Link(new Pull(action, reading));
            }
        });
        return new PolicyGraph(nodes, nearest.Start(nodes), new int[nodes.Length], nearest.Restarts);
    }

    /// <summary>
    /// Estimates to cycle through when there are several closed classes. Following each state's likeliest move leads
    /// into cycles. One state of each cycle is repeated for that cycle's length, so that it is right at some phase.
    /// </summary>
    private static IEnumerable<int> Tour(BeliefMdp problem)
    {
        int[] likeliest = Array.ConvertAll(problem.Rows, row => row.MaxBy(next => next.P).To);
        return problem
            .Chain.Classes.SelectMany(members => members)
            .SelectMany(state =>
            {
                (int length, int at) = (1, likeliest[state]);
                for (; at > state && length <= problem.States; length++)
                {
                    at = likeliest[at];
                }

                return Enumerable.Repeat(state, at == state ? length : 0);
            });
    }
}
