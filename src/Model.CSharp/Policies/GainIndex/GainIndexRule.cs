namespace AoiiVerified.Model;

/// <summary>
/// The policy <c>gain-index</c> under a budget. It pulls when the gain of a pull passes a threshold near the bound's
/// surcharge λ, and steers that threshold to hold the pull rate.
/// </summary>
/// <remarks>
/// The steering is proportional-integral control of the threshold's logarithm, by the pulls made in excess of the
/// budget. A threshold that moves about costs more than a steady one. So one trial run with strong control finds where
/// it settles, and the real runs start there with weak control. Only arithmetic is used, and no exponential, so that
/// every platform gives the same run.
/// </remarks>
internal sealed class GainIndexRule(LagrangianBound bound)
    : SolvedRule(new PolicyName(PolicyKind.GainIndex, HoldsLastValue: bound.HoldsLastValue), bound.Mismatch)
{
    // The share by which one excess pull raises the threshold.
    private const double TrialControl = 0.05;
    private const double Control = 0.01;
    private const double PullsInTheTrial = 10_000;

    private readonly AlphaTable table = new(bound.Solutions[0].AlphaVectors);

    public override bool GivesEstimates => true;

    public override void RequireFits(Objective objective)
    {
        if (bound.Mismatch(objective.Scenario) is { } reason)
        {
            throw new InputException(reason);
        }
    }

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
        SteeredScheduler? trial = null;
        Scheduler StartTrial(Belief belief, Xoshiro _) =>
            trial = new(belief, table, budget.Share, (Math.Max(bound.Surcharge, least), least), TrialControl);
        long slots = (long)Math.Clamp(PullsInTheTrial / budget.Share, 20_000, 400_000);
        SourceSimulator.Trial(new(objective, StartTrial, null), seed, slots, cancellation);
        double settled = trial!.RecentThreshold;
        return (belief, _) => new SteeredScheduler(belief, table, budget.Share, (settled, least), Control);
    }

    private sealed class SteeredScheduler(
        Belief tracked,
        AlphaTable table,
        double share,
        (double First, double Least) threshold,
        double control
    ) : Scheduler
    {
        private readonly GainLookAhead lookAhead = new(table, tracked.Dynamics);
        private double level = threshold.First;
        private double excess;

        /// <summary>A mean of the threshold in which later slots weigh more, so that the start is forgotten.</summary>
        public double RecentThreshold { get; private set; } = threshold.First;

        private double Threshold => excess >= 0 ? level * (1 + (control * excess)) : level / (1 - (control * excess));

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
            level = Math.Max(level * (1 + (control * control * share * excess / 2)), threshold.Least);
            RecentThreshold += (Threshold - RecentThreshold) * Math.Min(1, 4.0 / tracked.Slot);
        }
    }
}
