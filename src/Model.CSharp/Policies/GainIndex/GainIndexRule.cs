namespace AoiiVerified.Model;

/// <summary>
/// The policy <c>gain-index</c> under a budget. It pulls when the gain of a pull passes a threshold near the bound's
/// surcharge λ, and steers that threshold to hold the pull rate.
/// </summary>
/// <remarks>
/// The steering is proportional-integral control of the threshold's logarithm, by the pulls made in excess of the
/// budget. A threshold that moves about costs more than a steady one. So two trial runs with strong control find where
/// it settles, first roughly and then closely, and the real runs start there with weak control. Only arithmetic is
/// used, and no exponential, so that every platform gives the same run.
/// </remarks>
internal sealed class GainIndexRule(LagrangianBound bound)
    : SolvedRule(new PolicyName(PolicyKind.GainIndex, HoldsLastValue: bound.HoldsLastValue), bound.Mismatch)
{
    // The share by which one excess pull raises the threshold.
    private const double TrialControl = 0.05;
    private const double Control = 0.01;
    private const double PullsInATrial = 5_000;

    // Near the best time to pull, the gain changes by only about one slot's cost in a slot, while the surcharge is
    // worth a whole wait. So with long waits, a small change in the threshold moves the pull far. Under a smaller
    // budget than the first number, the control is therefore scaled down in proportion. It returns to full
    // strength as the excess nears the second, in case the trials misjudged the threshold.
    private const double FullControlBudget = 0.1;
    private const double FullControlExcess = 30;

    private readonly AlphaTable table = new(bound.Solutions[0].AlphaVectors, bound.HoldsLastValue);

    public override Scheduler Start(Belief belief, Xoshiro random) =>
        throw new InvalidOperationException("This policy always has a budget.");

    public override SchedulerFactory UnderBudget(
        PullBudget budget,
        Objective objective,
        int seed,
        CancellationToken cancellation
    )
    {
        // A budget that hardly binds has a surcharge of 0, from which no factor could raise the threshold.
        double least = Math.Max(1e-7 * bound.Lower, TieBreaking.Tolerance);
        long slots = (long)Math.Clamp(PullsInATrial / budget.Share, 10_000, 200_000);
        double Settle(double first, double scale)
        {
            SteeredScheduler? trial = null;
            Scheduler StartTrial(Belief belief, Xoshiro _) =>
                trial = new(belief, table, budget.Share, (first, least), TrialControl, scale);
            SourceSimulator.Trial(new(objective, StartTrial, null), seed, slots, cancellation);
            return trial!.RecentThreshold;
        }

        double scaled = Math.Min(1, budget.Share / FullControlBudget);
        double settled = Settle(Settle(Math.Max(bound.Surcharge, least), 1), scaled);
        return (belief, _) => new SteeredScheduler(belief, table, budget.Share, (settled, least), Control, scaled);
    }

    private sealed class SteeredScheduler(
        Belief tracked,
        AlphaTable table,
        double share,
        (double First, double Least) threshold,
        double control,
        double scale
    ) : Scheduler
    {
        private readonly GainLookAhead lookAhead = new(table, tracked.Dynamics);
        private double level = threshold.First;
        private double excess;

        /// <summary>A mean of the threshold in which later slots weigh more, so that the start is forgotten.</summary>
        public double RecentThreshold { get; private set; } = threshold.First;

        private double Scale => Math.Min(1, scale + (excess * excess / (FullControlExcess * FullControlExcess)));

        private double Threshold =>
            excess >= 0 ? level * (1 + (Scale * control * excess)) : level / (1 - (Scale * control * excess));

        /// <summary>
        /// The steering needs many pulls to act. So that a run with few keeps to the budget too, the excess may never
        /// pass three standard deviations of a policy that pulls at random.
        /// </summary>
        private bool HasRoom => excess + 1 - share <= 3 * Math.Sqrt(share * (tracked.Slot + 1));

        public override int Choose(Belief belief) =>
            HasRoom && lookAhead.Best(belief) is var (sensor, gain) && gain > Threshold
                ? sensor
                : belief.Dynamics.Sensors;

        public override int? EstimateAfter(Pull pull) => lookAhead.EstimateAfter(tracked, pull);

        public override void Observe(Pull pull)
        {
            // Unused pulls are not saved up without limit, or a quiet spell would be followed by a burst.
            excess = Math.Max(excess + (pull.Action < tracked.Dynamics.Sensors ? 1 : 0) - share, -1 / control);
            level = Math.Max(level * (1 + (Scale * control * control * share * excess / 2)), threshold.Least);
            RecentThreshold += (Threshold - RecentThreshold) * Math.Min(1, 4.0 / tracked.Slot);
        }
    }
}
