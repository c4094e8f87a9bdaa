namespace AoiiVerified.Solver;

/// <summary>
/// Estimates the occupancy measure of the relaxed problem's best policy: its share of slots at each point.
/// </summary>
internal static class Occupancy
{
    private const int Sweeps = 30;

    /// <summary>Brings each point's <see cref="BeliefPoint.Visits"/> up to date. The corners must come first.</summary>
    public static void Update(BeliefMdp problem, List<BeliefPoint> points, WorkPool workers)
    {
        int[] reachable = problem.Chain.Reachable;
        (int To, double P)[][] moves = new (int, double)[points.Count][];
        workers.For(points.Count, 5_000L * points.Count, k => moves[k] = Moves(problem, points, points[k]));

        // At first, and after pruning, the points do not account for the source's whole stationary distribution. The
        // rest is put on the corners.
        double[] visits = [.. points.Select(point => point.Visits)];
        double[] lost = Array.ConvertAll(problem.Chain.Stationary, mass => mass / problem.Chain.Classes.Length);
        foreach (BeliefPoint point in points)
        {
            for (int s = 0; s < point.Belief.States.Length; s++)
            {
                lost[point.Belief.States[s]] -= point.Visits * point.Belief.Probability(s);
            }
        }

        for (int k = 0; k < reachable.Length; k++)
        {
            visits[k] += Math.Max(lost[reachable[k]], 0);
        }

        for (int sweep = 0; sweep < Sweeps; sweep++)
        {
            double[] next = Array.ConvertAll(visits, own => own * 0.1);
            for (int k = 0; k < visits.Length; k++)
            {
                foreach ((int to, double chance) in moves[k])
                {
                    next[to] += 0.9 * visits[k] * chance;
                }
            }

            visits = next;
        }

        workers.Count(Sweeps * moves.Sum(row => (long)row.Length));
        for (int k = 0; k < visits.Length; k++)
        {
            (points[k].Visits, points[k].RecentVisits) = (visits[k], Math.Max(visits[k], points[k].RecentVisits * 0.7));
        }
    }

    /// <summary>
    /// The transition probabilities from a point under its best choice. What the mixtures leave over goes to the
    /// corners.
    /// </summary>
    private static (int To, double P)[] Moves(BeliefMdp problem, List<BeliefPoint> points, BeliefPoint point)
    {
        Belief moved = problem.Move(point.Belief);
        double[] left = new double[problem.States];
        for (int s = 0; s < moved.States.Length; s++)
        {
            left[moved.States[s]] = moved.Probability(s);
        }

        List<(int, double)> next = [];
        foreach ((int outcome, double channel) in point.After(point.Best.Action))
        {
            Mixture split = point.Groups[point.Best.Group].Successors[outcome].Mixture;
            foreach ((int part, int weight) in split.Parts)
            {
                (Belief taken, double chance) = (points[part].Belief, channel * weight / split.Denominator);
                next.Add((part, chance));
                for (int s = 0; s < taken.States.Length; s++)
                {
                    left[taken.States[s]] -= chance * taken.Probability(s);
                }
            }
        }

        next.AddRange(
            moved.States.Select(state => (Array.BinarySearch(problem.Chain.Reachable, state), Math.Max(left[state], 0)))
        );
        return [.. next];
    }
}
