namespace AoiiVerified.Solver;

/// <summary>Controllers to start a search from.</summary>
internal static class Seeds
{
    /// <summary>
    /// The relaxed policy at some of its points, with each observation leading to the nearest of them.
    /// </summary>
    public static Draft Nearest(Problem problem, Point[] points, Workers workers)
    {
        // |z − p|² is |z|² + |p|² − 2 z · p, so the nearest point p is the least of some linear functions of z.
        double[][] distances = Vectors.Matrix(problem.Cells, points.Length);
        foreach ((int n, Point point) in points.Index())
        {
            double square = point.Cells.Sum(at => at.Amount * at.Amount);
            for (int state = 0; state < problem.States; state++)
            {
                distances[state * problem.Depth][n] = square;
            }

            Array.ForEach(point.Cells, at => distances[at.Cell][n] -= 2 * at.Amount);
        }

        NodeFinder finder = new(problem, distances, Array.ConvertAll(points, point => point.Belief.Mode), workers);
        PolicyNode[] nodes = new PolicyNode[points.Length];
        workers.For(points.Length, 5_000L * points.Length, n =>
        {
            (Point point, int action) = (points[n], points[n].Best.Action);
            int estimate = point.Forgiven(point.Groups[point.Best.Group])[0];
            Belief read = problem.Read(problem.Now(point.Belief), [estimate]);
            nodes[n] = new PolicyNode(estimate, action, [.. finder.Restarts[action]], finder.Best(read).Node);
            foreach (int reading in problem.Possible(read, action))
            {
                nodes[n].Next[reading] = finder.Best(problem.Given(read, new Pull(action, reading))).Node;
            }
        });
        return new Draft(nodes, finder.Start(nodes), new int[nodes.Length], finder.Restarts);
    }

    /// <summary>A controller that ignores every reading, yet is not wrong for ever.</summary>
    public static Draft Blind(Problem problem, int most)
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
        return new Draft(
            [.. guesses.Take(count).Select(Node)],
            0,
            new int[count],
            Array.ConvertAll(problem.Actions, action => new int[action.Readings])
        );
    }

    /// <summary>One state of each cycle of the source's likeliest moves, once for each slot of that cycle.</summary>
    private static IEnumerable<int> Tour(Problem problem)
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
