namespace AoiiVerified.Solver;

/// <summary>
/// The lower bound comes from an easier problem, a finite MDP on stored beliefs called belief points. It is a
/// grid-based approximation with interpolation, as in Lovejoy (1991) and Hauskrecht (2000). After each slot the belief
/// is written as a mixture of belief points, and the monitor is told which of them holds. Any age that the mixture does
/// not account for is dropped. Extra information and a lower age can only reduce the cost, so the easier problem's
/// optimum is a lower bound. It rises as points are added where the interpolation is coarsest.
/// </summary>
/// <remarks>
/// Every state has a corner point, which is certain of that state at age 0. A point's value is kept as its excess over
/// the mean of its states' corner values. Each tolerance is a share of the gap between the bounds, so early rounds are
/// rough and quick.
/// </remarks>
internal sealed class Relaxation
{
    /// <summary>
    /// Value iteration takes only this share of each step, so that it also converges on a periodic chain.
    /// </summary>
    private const double Damping = 0.9;

    // The accuracy of each interpolation and of value iteration, as shares of the gap.
    private const double InterpolationTolerance = 0.002;
    private const double ValueTolerance = 0.003;

    /// <summary>The share of points added in a round, and the share replaced once there is no room for more.</summary>
    private const double GrowthRate = 0.4;
    private const double Turnover = 0.14;

    /// <summary>The first points are certain of one state, at age 0 and at these ages.</summary>
    private static readonly int[] FirstAges = [1, 3, 8, 24];

    private readonly BeliefMdp problem;
    private readonly WorkPool workers;

    // The corners come first, in the order of the reachable states.
    private readonly List<BeliefPoint> points = [];
    private readonly double[] cornerCosts;

    // Each point's value, less the mean of its states' corner values.
    private double[] excess;
    private int pass;

    public Relaxation(BeliefMdp problem, WorkPool workers)
    {
        (this.problem, this.workers) = (problem, workers);
        int[] ages = [0, .. FirstAges.Select(age => problem.HasAgeList ? Math.Min(age, problem.Layers - 1) : age)];
        foreach (int age in ages.Distinct())
        {
            points.AddRange(
                problem.Chain.Reachable.Select(state => new BeliefPoint(
                    problem,
                    PointExpansion.Quantise(problem.Certain(state, age), 0)
                ))
            );
        }

        (excess, cornerCosts) = (new double[points.Count], new double[problem.States]);
    }

    public IReadOnlyList<BeliefPoint> Points => points;

    private int Corners => problem.Chain.Reachable.Length;

    /// <summary>
    /// One round: adds points, interpolates afresh and solves again. False if it was stopped before any gain.
    /// </summary>
    /// <param name="gap">How far apart the bounds are.</param>
    /// <param name="most">The most points to keep.</param>
    public bool Refine(double gap, int most)
    {
        if (pass == 0)
        {
            Iterate(gap);
        }
        else
        {
            Grow(gap, most);
        }

        if (workers.IsStopped)
        {
            return false;
        }

        pass++;
        Interpolate([.. points], gap);
        Iterate(gap);

        // The new values favour some choices that had looked too costly to be worth interpolating well.
        Interpolate([.. points.Where(point => !point.IsSettled(pass))], gap);
        Iterate(gap);
        Occupancy.Update(problem, points, workers);
        return true;
    }

    public LowerBoundCertificate Certify() => LowerCertifier.Build(problem, points, excess, workers);

    private void Grow(double gap, int most)
    {
        int wanted = Math.Max(
            24,
            (int)Math.Min(points.Count * GrowthRate, Math.Max(most * Turnover, most - points.Count))
        );
        double share = gap / (gap + Math.Max(0, problem.Chain.Means(cornerCosts).Min()));
        Candidate[] found = PointExpansion.Candidates(problem, points, wanted, share, workers);
        if (points.Count + found.Length > most)
        {
            Prune(Math.Max(Corners, most - found.Length), gap);
        }

        BeliefPoint[] added = new BeliefPoint[Math.Clamp(most - points.Count, 0, found.Length)];
        workers.For(added.Length, 20_000L * added.Length, k => added[k] = new BeliefPoint(problem, found[k].Known));
        pass++;
        double[] costs = Interpolate(added, gap);
        foreach ((BeliefPoint point, Candidate candidate) in added.Zip(found))
        {
            point.RecentVisits = candidate.Visits / 4;
            points.Add(point);
        }

        excess = [.. excess, .. added.Select((point, k) => costs[k] - point.Belief.Mean(cornerCosts))];
    }

    private double[] Interpolate(BeliefPoint[] chosen, double gap)
    {
        PointIndex index = new(problem, points, excess, workers);
        double[] costs = new double[chosen.Length];
        workers.ForEach(
            costs.Length,
            () => new PointBackup(problem, index, workers, pass),
            (backup, k) =>
            {
                // An error at a point matters as often as the point is visited, so rare points get a looser tolerance.
                double rarity =
                    chosen[k].RecentVisits > 0
                        ? Math.Clamp(1 / Math.Sqrt(chosen[k].RecentVisits * points.Count), 0.1, 4)
                        : 1;
                costs[k] = backup.Improve(chosen[k], gap * InterpolationTolerance * rarity, gap / 2);
            }
        );
        return costs;
    }

    /// <summary>
    /// Relative value iteration, with the corners as reference states. As in modified policy iteration, only every
    /// eighth sweep looks for a better choice.
    /// </summary>
    private void Iterate(double gap)
    {
        double[] costs = new double[points.Count];
        long steps = 30L * points.Sum(point => point.Outcomes.Length);
        long most = Math.Clamp(200_000_000 / steps, 120, 4_000);
        for (int sweep = 0; sweep <= most; sweep++)
        {
            bool choosing = sweep % 8 == 0;
            workers.For(points.Count, choosing ? 6 * steps : steps, k =>
                costs[k] = choosing ? points[k].Choose(excess) : points[k].Follow(excess)
            );
            for (int k = 0; k < Corners; k++)
            {
                cornerCosts[problem.Chain.Reachable[k]] = costs[k];
            }

            double worst = 0;
            for (int k = Corners; k < points.Count; k++)
            {
                double change = costs[k] - points[k].Belief.Mean(cornerCosts) - excess[k];
                worst = Math.Max(worst, Math.Abs(change));
                excess[k] += Damping * change;
            }

            if (choosing && (worst < gap * ValueTolerance || (workers.IsStopped && sweep >= 24)))
            {
                return;
            }
        }
    }

    /// <summary>
    /// Drops the points that add least to the bound. Their weight in any mixture goes to the corners.
    /// </summary>
    private void Prune(int most, double gap)
    {
        PointIndex index = new(problem, points, excess, workers);
        workers.ForEach(
            points.Count,
            () => new InterpolationLp(problem, index, workers),
            (lp, k) =>
            {
                // Of two nearly equal points each looks worthless, since the other can replace it. So the measure is
                // averaged with its last value, and is never quite 0.
                double value = (0.02 * gap) + Math.Max(0, lp.MarginalValue(k, gap * InterpolationTolerance));
                points[k].MarginalValue = (value + (points[k].MarginalValue ?? value)) / 2;
            }
        );
        int[] kept =
        [
            .. Enumerable
                .Range(0, points.Count)
                .OrderByDescending(k =>
                    k < Corners ? double.PositiveInfinity : points[k].RecentVisits * points[k].MarginalValue
                )
                .Take(most)
                .Order(),
        ];
        int[] position = [.. points.Select(_ => -1)];
        foreach ((int to, int from) in kept.Index())
        {
            (position[from], points[to]) = (to, points[from]);
        }

        points.RemoveRange(kept.Length, points.Count - kept.Length);
        excess = Array.ConvertAll(kept, k => excess[k]);
        workers.For(points.Count, 10_000L * points.Count, k => points[k].Renumber(position));
    }
}
