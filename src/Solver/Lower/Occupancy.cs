namespace AoiiVerified.Solver;

/// <summary>
/// Estimates the occupancy measure of the relaxed problem's best policy: its share of slots at each point.
/// </summary>
internal static class Occupancy
{
    private const int Sweeps = 30;

    /// <summary>Brings each point's <see cref="BeliefPoint.Visits"/> up to date.</summary>
    /// <param name="problem">The problem.</param>
    /// <param name="points">The points, with the corners first.</param>
    /// <param name="slow">The policy's equations, if it mixes too slowly for power iteration alone.</param>
    /// <param name="workers">The threads.</param>
    public static void Update(BeliefMdp problem, List<BeliefPoint> points, PoissonEquation? slow, WorkPool workers)
    {
        int[] reachable = problem.Chain.Reachable;
        (int To, double P)[][] moves = new (int, double)[points.Count][];
        workers.For(points.Count, 5_000L * points.Count, k => moves[k] = Moves(problem, points, points[k]));

        double[] lost = Array.ConvertAll(problem.Chain.Stationary, mass => mass / problem.Chain.Classes.Length);
        double[] visits = slow?.Stationary(Array.ConvertAll(reachable, state => lost[state]))
            ?? [.. points.Select(point => point.Visits)];

        // The part of the source's stationary distribution that no point accounts for is put on the corners.
        foreach ((BeliefPoint point, double share) in points.Zip(visits))
        {
            for (int s = 0; s < point.Belief.States.Length; s++)
            {
                lost[point.Belief.States[s]] -= share * point.Belief.Probability(s);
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

        List<(int To, double P)> next = point.BestMoves();
        foreach ((int part, double chance) in next)
        {
            Belief taken = points[part].Belief;
            for (int s = 0; s < taken.States.Length; s++)
            {
                left[taken.States[s]] -= chance * taken.Probability(s);
            }
        }

        next.AddRange(
            moved.States.Select(state => (Array.BinarySearch(problem.Chain.Reachable, state), Math.Max(left[state], 0)))
        );
        return [.. next];
    }
}
