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
        double[] left = new double[problem.States];
        SparseMatrix moves = new(points.Count, (k, row) => AddMoves(problem, points, points[k], left, row));
        workers.Count(2_000L * points.Count);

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

        workers.Count(Sweeps * (long)moves.Entries);
        for (int k = 0; k < visits.Length; k++)
        {
            (points[k].Visits, points[k].RecentVisits) = (visits[k], Math.Max(visits[k], points[k].RecentVisits * 0.7));
        }
    }

    /// <summary>
    /// The transition probabilities from a point under its best choice. What the mixtures leave over goes to the
    /// corners.
    /// </summary>
    private static void AddMoves(
        BeliefMdp problem,
        List<BeliefPoint> points,
        BeliefPoint point,
        double[] left,
        List<(int To, double P)> row
    )
    {
        Belief moved = problem.Move(point.Belief);
        for (int s = 0; s < moved.States.Length; s++)
        {
            left[moved.States[s]] = moved.Probability(s);
        }

        int first = row.Count;
        point.AddBestMoves(row);
        for (int k = first; k < row.Count; k++)
        {
            Belief taken = points[row[k].To].Belief;
            for (int s = 0; s < taken.States.Length; s++)
            {
                left[taken.States[s]] -= row[k].P * taken.Probability(s);
            }
        }

        foreach (int state in moved.States)
        {
            row.Add((problem.Chain.PositionOf(state), Math.Max(left[state], 0)));
        }
    }
}
