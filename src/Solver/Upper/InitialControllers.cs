namespace AoiiVerified.Solver;

/// <summary>Controllers to start a search from.</summary>
internal static class InitialControllers
{
    /// <summary>
    /// A node for each of some belief points, which makes the relaxed problem's best choice there. Each observation
    /// leads to the point nearest to the successor belief.
    /// </summary>
    public static PolicyGraph Nearest(BeliefMdp problem, BeliefPoint[] points, WorkPool workers)
    {
        // |z − p|² is |z|² + |p|² − 2 z · p, so the nearest point p is the least of some linear functions of z.
        double[][] distances = SpanMath.Matrix(problem.Cells, points.Length);
        foreach ((int n, BeliefPoint point) in points.Index())
        {
            double square = point.Cells.Sum(at => at.Amount * at.Amount);
            for (int state = 0; state < problem.States; state++)
            {
                distances[state * problem.Layers][n] = square;
            }

            Array.ForEach(point.Cells, at => distances[at.Cell][n] -= 2 * at.Amount);
        }

        AlphaVectors alphas = new(problem, distances, Array.ConvertAll(points, point => point.Belief.Mode), workers);
        PolicyNode[] nodes = new PolicyNode[points.Length];
        workers.For(points.Length, 5_000L * points.Length, n =>
        {
            (BeliefPoint point, int action) = (points[n], points[n].Best.Action);
            int estimate = point.EstimatesOf(point.Groups[point.Best.Group])[0];
            Belief read = problem.AtPull(problem.AtEstimate(point.Belief), [estimate]);
            nodes[n] = new PolicyNode(estimate, action, [.. alphas.Restarts[action]], alphas.Best(read).Node);
            foreach (int reading in problem.PossibleReadings(read, action))
            {
                nodes[n].Next[reading] = alphas.Best(problem.Condition(read, new Pull(action, reading))).Node;
            }
        });
        return new PolicyGraph(nodes, alphas.Start(nodes), new int[nodes.Length], alphas.Restarts);
    }

    /// <summary>
    /// A controller that ignores every reading. Its estimate is still right now and then, so its mean age is finite.
    /// </summary>
    public static PolicyGraph Blind(BeliefMdp problem, int most)
    {
        int[] guesses = problem.Chain.Classes.Length == 1 ? [problem.Chain.Likely] : [.. Tour(problem)];
        int count = Math.Min(guesses.Length, most);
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
        return new PolicyGraph(
            [.. guesses.Take(count).Select(Node)],
            0,
            new int[count],
            Array.ConvertAll(problem.Actions, action => new int[action.Readings])
        );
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
