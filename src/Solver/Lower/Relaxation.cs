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
/// the mean of its states' corner values. Where the last value is held, a mixture takes only points that hold the same
/// value as its successor, but at a corner the monitor may give any estimate. Each tolerance is a share of the gap
/// between the bounds, so early rounds are rough and quick.
///
/// A mixture is what the file calls a split, and an <see cref="Interpolation"/> holds the best one found so far. An
/// <see cref="EstimateGroup"/> becomes one of the file's cases. A pass is one visit to the points to improve their
/// mixtures. In this folder and in Upper, the gap is the difference between the bounds, and not their ratio.
/// </remarks>
internal sealed class Relaxation
{
    /// <summary>The first points are certain of one state, at age 0 and at these ages.</summary>
    private static readonly int[] FirstAges = [1, 3, 8, 24];

    private readonly BeliefMdp problem;
    private readonly WorkPool workers;

    // The corners come first, in the order of the reachable states.
    private readonly List<BeliefPoint> points = [];
    private readonly ValueIteration values;

    // Seeded, so that a run repeats.
    private readonly Random random = new(1);

    // Each point's value, less the mean of its states' corner values.
    private double[] excess;
    private int pass;
    private int steps;

    public Relaxation(BeliefMdp problem, WorkPool workers)
    {
        (this.problem, this.workers) = (problem, workers);
        int[] ages = [0, .. FirstAges.Select(age => problem.HasAgeList ? Math.Min(age, problem.Layers - 1) : age)];
        IEnumerable<Belief> first = problem
            .Chain.Reachable.Select(state => problem.Certain(state, 0))
            .Concat(
                from age in ages.Distinct().Skip(problem.HoldsLastValue ? 0 : 1)
                from state in problem.Chain.Reachable
                select problem.JustRead(state, age)
            );
        points.AddRange(first.Select(belief => new BeliefPoint(problem, new Quantiser(problem, 0).Round(belief))));

        (excess, values) = (new double[points.Count], new ValueIteration(problem, points, workers));
    }

    public IReadOnlyList<BeliefPoint> Points => points;

    /// <summary>Whether the relaxed policy mixes slowly, as it does when it waits long between pulls.</summary>
    public bool IsSlow => values.IsSlow;

    // The accuracy of each interpolation and of value iteration, as shares of the gap. A small problem is solved more
    // often, so each time can be rougher.
    private double InterpolationTolerance => problem.IsSmall ? 0.005 : 0.002;

    private double ValueTolerance => problem.IsSmall ? 0.01 : 0.003;

    private int Corners => problem.Chain.Reachable.Length;

    /// <summary>
    /// The steps in a round, the fewest points and the share of points added in each, and the share replaced once there
    /// is no room for more. Short steps need fewer points than long ones, for the reason given in <see cref="Trials"/>.
    /// </summary>
    private (int Steps, int Least, double Growth, double Turnover) Pace =>
        problem.IsSmall ? (2, 48, 0.16, 0.1) : (1, 24, 0.4, 0.14);

    /// <summary>Solves the problem on the first points. False if it was stopped before any gain.</summary>
    public bool Begin(double gap)
    {
        Iterate(gap);
        if (workers.IsStopped)
        {
            return false;
        }

        Settle(gap);
        return true;
    }

    /// <summary>One round. Each of its steps adds points, interpolates afresh and solves again.</summary>
    /// <param name="gap">How far apart the bounds are.</param>
    /// <param name="most">The most points to keep.</param>
    /// <param name="alphas">The controller's α-vectors.</param>
    public void Refine(double gap, int most, AlphaVectors alphas)
    {
        for (int step = 0; step < Pace.Steps && !workers.IsStopped; step++)
        {
            steps++;
            Grow(gap, most, alphas);
            Settle(gap);
        }
    }

    public LowerBoundCertificate Certify() => LowerCertifier.Build(problem, points, excess, workers);

    /// <summary>Interpolates every successor afresh, and brings the values and the visits up to date.</summary>
    private void Settle(double gap)
    {
        pass++;
        Interpolate([.. points], gap);
        Iterate(gap);

        // The new values favour some choices that had looked too costly to be worth interpolating well.
        Interpolate([.. points.Where(point => !point.IsSettled(pass))], gap);
        Iterate(gap);
        Occupancy.Update(problem, points, values.IsSlow ? values.Equation() : null, workers);
    }

    private void Grow(double gap, int most, AlphaVectors alphas)
    {
        int wanted = (int)
            Math.Min(
                Math.Max(Pace.Least, points.Count * Pace.Growth),
                Math.Max(1 + (most * Pace.Turnover), most - points.Count)
            );
        double precision = gap / (gap + Math.Max(0, problem.Chain.Means(values.CornerCosts).Min()));
        InterpolationError error = new(problem, points, alphas, workers);
        Quantiser quantiser = new(problem, precision);

        // Trials seldom meet the rare events that a slow source's cost comes from, so they do not take every step.
        if (problem.IsSmall && points.Count + wanted <= most && steps % 4 > 0)
        {
            AddAlongTrials(wanted, quantiser, error, gap);
            return;
        }

        PointExpansion expansion = new(problem, points, quantiser, error, workers);
        Run[] runs = expansion.Choose(Math.Clamp(most - Corners, 0, wanted));
        int count = runs.Sum(run => run.Beliefs.Count);
        if (points.Count + count > most)
        {
            Prune(Math.Max(Corners, most - count), gap);
        }

        Add(runs, gap);
    }

    private void AddAlongTrials(int count, Quantiser quantiser, InterpolationError error, double gap)
    {
        Array.Resize(ref excess, points.Count + count);
        PointIndex index = new(problem, points, excess, workers);
        PointBackup backup = new(problem, index, workers);
        void BackUp(int k, bool interpolate)
        {
            if (k >= Corners)
            {
                double cost = interpolate
                    ? backup.Improve(points[k], ++pass, gap * InterpolationTolerance, gap / 2)
                    : points[k].Choose(excess);
                index.Set(k, cost - points[k].Belief.Mean(values.CornerCosts));
            }
        }

        new Trials(problem, index, BackUp, quantiser, error, random).Run(count, workers);
        Array.Resize(ref excess, points.Count);
    }

    /// <summary>
    /// Makes the runs' points, and gives each its value by one backup. A run is taken from its end, so that each point
    /// can build on the value of the next.
    /// </summary>
    private void Add(Run[] runs, double gap)
    {
        int[] firsts = new int[runs.Length];
        for (int k = 0; k < runs.Length; k++)
        {
            firsts[k] = k == 0 ? points.Count : firsts[k - 1] + runs[k - 1].Beliefs.Count;
        }

        (WholeBelief Known, double Visits)[] beliefs = [.. runs.SelectMany(run => run.Beliefs)];
        BeliefPoint[] added = new BeliefPoint[beliefs.Length];
        workers.For(added.Length, 20_000L * added.Length, k =>
            added[k] = new BeliefPoint(problem, beliefs[k].Known) { RecentVisits = beliefs[k].Visits / 4 }
        );
        points.AddRange(added);
        Array.Resize(ref excess, points.Count);
        PointIndex index = new(problem, points, excess, workers);
        pass++;
        workers.ForEach(
            runs.Length,
            () => new PointBackup(problem, index, workers),
            (backup, r) =>
            {
                int last = firsts[r] + runs[r].Beliefs.Count - 1;
                for (int k = last; k >= firsts[r]; k--)
                {
                    if (k < last)
                    {
                        points[k].LeadTo(points[k].Groups[0], runs[r].Pull, k + 1, points[k + 1], onlyIfExact: false);
                    }

                    double cost = backup.Improve(points[k], pass, gap * InterpolationTolerance, gap / 2);
                    excess[k] = cost - points[k].Belief.Mean(values.CornerCosts);
                }
            }
        );
        foreach ((Run run, int first) in runs.Zip(firsts))
        {
            run.From.LeadTo(run.From.Groups[run.From.Best.Group], run.Pull, first, points[first], onlyIfExact: true);
        }
    }

    private void Interpolate(BeliefPoint[] chosen, double gap)
    {
        PointIndex index = new(problem, points, excess, workers);
        workers.ForEach(
            chosen.Length,
            () => new PointBackup(problem, index, workers),
            (backup, k) =>
            {
                // An error at a point matters as often as the point is visited, so rare points get a looser tolerance.
                double rarity =
                    chosen[k].RecentVisits > 0
                        ? Math.Clamp(1 / Math.Sqrt(chosen[k].RecentVisits * points.Count), 0.1, 4)
                        : 1;
                backup.Improve(chosen[k], pass, gap * InterpolationTolerance * rarity, gap / 2);
            }
        );
    }

    private void Iterate(double gap) => values.Solve(excess, gap * ValueTolerance);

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
