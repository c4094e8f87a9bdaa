namespace AoiiVerified.Solver;

/// <summary>
/// Adds belief points along simulated runs of the relaxed policy, as in real-time dynamic programming (Barto, Bradtke
/// and Singh, 1995). That policy heads for wherever the interpolation is coarsest. Each trial is backed up at once, so
/// the next one finds the next such place, where a whole batch of points would be spent on the first.
/// </summary>
/// <param name="problem">The problem.</param>
/// <param name="index">The points and their values, with room for more.</param>
/// <param name="backup">Backs up the value of a point, after interpolating its successors afresh if told to.</param>
/// <param name="quantiser">Rounds the new points.</param>
/// <param name="error">Measures the interpolations.</param>
/// <param name="random">Draws the observations, and the point that holds after each.</param>
internal sealed class Trials(
    BeliefMdp problem,
    PointIndex index,
    Action<int, bool> backup,
    Quantiser quantiser,
    InterpolationError error,
    Random random
)
{
    private const int SlotsPerTrial = 100;

    /// <summary>The slots that measure the mean errors before any point is added.</summary>
    private const int FirstSlots = 200;

    /// <summary>The most slots that are spent on finding one point.</summary>
    private const int SlotsPerPoint = 100;

    /// <summary>A successor gets a point once its errors add up to those of so many average slots.</summary>
    private const double Threshold = 1.5;

    private readonly List<BeliefPoint> points = index.Points;
    private readonly HashSet<long> keys = [.. index.Points.Select(point => quantiser.Key(point.Known, Quantiser.Fine))];
    private readonly Dictionary<Interpolation, Successor> met = [];
    private readonly double[] cells = new double[problem.Cells];

    // The two estimates of the error, summed over the slots so far.
    private double losses = double.Epsilon;
    private double distances = double.Epsilon;
    private long slots;

    /// <summary>Adds up to so many points. Each trial starts where the relaxed policy spent its time.</summary>
    public void Run(int count, WorkPool workers)
    {
        double total = 0;
        double[] cumulative = [.. points.Select(point => total += point.Visits)];
        int Start() =>
            Math.Min(
                Array.BinarySearch(cumulative, random.NextDouble() * total) is var at && at < 0 ? ~at : at,
                cumulative.Length - 1
            );

        while (slots < FirstSlots)
        {
            Step(Start(), mayAdd: false);
        }

        int most = points.Count + count;
        while (points.Count < most && slots < (long)SlotsPerPoint * count && !workers.IsStopped)
        {
            (int firstNew, List<int> path) = (points.Count, [Start()]);
            while (path.Count < SlotsPerTrial)
            {
                path.Add(Step(path[^1], points.Count < most));
            }

            // The new points were interpolated before those that follow them were there.
            foreach (int point in Enumerable.Reverse(path))
            {
                backup(point, point >= firstNew);
            }

            workers.Count(3_000 * SlotsPerTrial);
        }
    }

    /// <summary>Takes a point's best choice, draws what follows, and gives the next point.</summary>
    private int Step(int position, bool mayAdd)
    {
        BeliefPoint point = points[position];
        point.Choose(index.Excess);
        (Interpolation interpolation, Successor successor) = Observe(point);
        Mixture mixture = interpolation.Mixture;
        Score(successor, mixture);
        if (mayAdd && successor.Score > Threshold && !interpolation.IsOwnPoint && problem.MayBePoint(successor.Belief))
        {
            successor.Score = 0;
            WholeBelief known = quantiser.Round(successor.Belief);
            if (keys.Add(quantiser.Key(known, Quantiser.Fine)))
            {
                BeliefPoint added = new(problem, known) { RecentVisits = 1.0 / points.Count };
                points.Add(added);
                error.Add(added);
                backup(points.Count - 1, true);
                point.LeadTo(point.Groups[point.Best.Group], mixture.After, points.Count - 1, added, onlyIfExact: true);
                return points.Count - 1;
            }
        }

        double draw = random.NextDouble() * successor.Belief.Mass * mixture.Denominator;
        foreach ((int part, int weight) in mixture.Parts)
        {
            if ((draw -= weight) < 0)
            {
                return part;
            }
        }

        // What the mixture leaves over goes to a corner.
        return problem.Chain.PositionOf(successor.Belief.States[random.Next(successor.Belief.States.Length)]);
    }

    /// <summary>Draws the observation after a point's best choice.</summary>
    private (Interpolation, Successor) Observe(BeliefPoint point)
    {
        EstimateGroup group = point.Groups[point.Best.Group];
        double draw = random.NextDouble();
        (Interpolation, Successor) drawn = default;
        foreach ((int outcome, double channel) in point.After(point.Best.Action))
        {
            Interpolation interpolation = group.Successors[outcome];
            if (!met.TryGetValue(interpolation, out Successor? successor))
            {
                met[interpolation] = successor = new(point.Successor(group, point.Outcomes[outcome]));
            }

            drawn = (interpolation, successor);
            if ((draw -= channel * successor.Belief.Mass) < 0)
            {
                break;
            }
        }

        return drawn;
    }

    /// <summary>Adds one slot's error to a successor's score. Both estimates count alike, each over its mean.</summary>
    private void Score(Successor successor, Mixture mixture)
    {
        if (!ReferenceEquals(successor.Measured, mixture))
        {
            Belief belief = successor.Belief;
            successor.Measured = mixture;
            successor.Loss = error.Loss(belief, mixture) / belief.Mass;
            successor.Distance = error.Distance(belief, mixture, cells) / belief.Mass;
        }

        (losses, distances) = (losses + successor.Loss, distances + successor.Distance);
        successor.Score += ++slots * ((successor.Loss / losses) + (successor.Distance / distances)) / 2;
    }

    /// <summary>A successor belief that some trial has met, with the errors of its mixture as last measured.</summary>
    private sealed class Successor(Belief belief)
    {
        public Belief Belief => belief;

        public Mixture? Measured { get; set; }

        public double Loss { get; set; }

        public double Distance { get; set; }

        public double Score { get; set; }
    }
}
