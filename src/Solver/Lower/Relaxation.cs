namespace AoiiVerified.Solver;

/// <summary>
/// A finite problem that is easier than the real one, as every successor is split into known points. Its optimum is a
/// lower bound, which rises as points are added where its best policy gains most from the splitting.
/// </summary>
/// <remarks>Each tolerance is a share of the gap between the bounds, so early rounds are rough and quick.</remarks>
internal sealed class Relaxation
{
    private const double Damping = 0.9;
    private const double SplitTolerance = 0.002;
    private const double ValueTolerance = 0.003;

    /// <summary>The share of points added in a round, and the share replaced once there is no room for more.</summary>
    private const double GrowthRate = 0.4;
    private const double Turnover = 0.14;

    private static readonly int[] FirstAges = [1, 3, 8, 24];

    private readonly Problem problem;
    private readonly Workers workers;

    // The corners come first, in the order of the reachable states.
    private readonly List<Point> points = [];
    private readonly double[] cornerCosts;

    // Each point's value less that of its corners.
    private double[] excess;
    private int pass;

    public Relaxation(Problem problem, Workers workers)
    {
        (this.problem, this.workers) = (problem, workers);
        int[] ages = [0, .. FirstAges.Select(age => problem.IsListed ? Math.Min(age, problem.Depth - 1) : age)];
        foreach (int age in ages.Distinct())
        {
            points.AddRange(
                problem.Chain.Reachable.Select(state => new Point(problem, Growth.Whole(problem.Sure(state, age), 0)))
            );
        }

        (excess, cornerCosts) = (new double[points.Count], new double[problem.States]);
    }

    public IReadOnlyList<Point> Points => points;

    private int Corners => problem.Chain.Reachable.Length;

    /// <summary>Adds points and splits afresh. False if it was stopped before anything was gained.</summary>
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
        Resplit([.. points], gap);
        Iterate(gap);

        // The new values favour some choices whose splits were left rough, as they had looked too dear.
        Resplit([.. points.Where(point => !point.IsSettled(pass))], gap);
        Iterate(gap);
        Visiting.Count(problem, points, workers);
        return true;
    }

    public LowerBoundCertificate Certify() => LowerProof.Build(problem, points, excess, workers);

    private void Grow(double gap, int most)
    {
        int wanted = Math.Max(
            24,
            (int)Math.Min(points.Count * GrowthRate, Math.Max(most * Turnover, most - points.Count))
        );
        double share = gap / (gap + Math.Max(0, problem.Chain.Means(cornerCosts).Min()));
        Candidate[] found = Growth.Candidates(problem, points, wanted, share, workers);
        if (points.Count + found.Length > most)
        {
            Prune(Math.Max(Corners, most - found.Length), gap);
        }

        Point[] added = new Point[Math.Clamp(most - points.Count, 0, found.Length)];
        workers.For(added.Length, 20_000L * added.Length, k => added[k] = new Point(problem, found[k].Known));
        pass++;
        double[] costs = Resplit(added, gap);
        foreach ((Point point, Candidate candidate) in added.Zip(found))
        {
            point.Use = candidate.Visits / 4;
            points.Add(point);
        }

        excess = [.. excess, .. added.Select((point, k) => costs[k] - point.Belief.Mean(cornerCosts))];
    }

    private double[] Resplit(Point[] chosen, double gap)
    {
        PointIndex index = new(problem, points, excess, workers);
        double[] costs = new double[chosen.Length];
        workers.ForEach(
            costs.Length,
            () => new Splitter(problem, index, workers, pass),
            (splitter, k) =>
            {
                // What is lost at a point counts as often as the point is visited.
                double rarity = chosen[k].Use > 0 ? Math.Clamp(1 / Math.Sqrt(chosen[k].Use * points.Count), 0.1, 4) : 1;
                costs[k] = splitter.Improve(chosen[k], gap * SplitTolerance * rarity, gap / 2);
            }
        );
        return costs;
    }

    /// <summary>Relative value iteration, with each corner as a reference. Most sweeps keep to the policy.</summary>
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

    /// <summary>Drops the points that add least to the bound. What a split gave them goes to the corners.</summary>
    private void Prune(int most, double gap)
    {
        PointIndex index = new(problem, points, excess, workers);
        workers.ForEach(
            points.Count,
            () => new Packing(problem, index, workers),
            (packing, k) =>
            {
                // Twins hide each other's lift, so some of it is remembered, and none counts as 0.
                double lift = (0.02 * gap) + Math.Max(0, packing.Lift(k, gap * SplitTolerance));
                points[k].Lift = (lift + (points[k].Lift ?? lift)) / 2;
            }
        );
        int[] kept =
        [
            .. Enumerable
                .Range(0, points.Count)
                .OrderByDescending(k => k < Corners ? double.PositiveInfinity : points[k].Use * points[k].Lift)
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
