namespace AoiiVerified.Model;

/// <summary>A user's policy that decides for several runs at once.</summary>
internal sealed class BatchRule(string name, Func<IBatchScheduler> start, bool givesEstimates, bool paced)
    : PolicyRule(name)
{
    public override bool GivesEstimates => givesEstimates;

    public override Scheduler Start(Belief belief, Xoshiro random) => new OneRun(Begin([belief], null, null));

    public override PreparedPolicy Prepare(
        Objective objective,
        PullBudget? budget,
        int seed,
        CancellationToken cancellation
    )
    {
        // An unpaced policy sees the action values that MPC would act on. Which depths it wants is not known yet.
        Func<int, LagrangeMultipliers>? multipliers =
            budget is { } share && !paced
                ? depth =>
                    new LookAheadRule(PolicyName.LookAhead(PolicyKind.Mpc, depth), null).FindMultipliers(
                        share,
                        objective,
                        seed,
                        cancellation
                    )
                : null;
        Batch Together(Belief[] beliefs) => Begin(beliefs, budget, multipliers);
        return new(objective, (belief, _) => new OneRun(Together([belief])), null) { StartBatch = Together };
    }

    private Batch Begin(Belief[] beliefs, PullBudget? budget, Func<int, LagrangeMultipliers>? multipliers) =>
        new(this, start(), beliefs, budget, multipliers);

    /// <summary>A batch of one, for a monitor.</summary>
    private sealed class OneRun(Batch batch) : Scheduler
    {
        public override int Choose(Belief belief) => batch.Choose(0)[0];

        public override int? EstimateOnceAdvanced(Pull pull) =>
            batch.GivesEstimates ? batch.Estimate(0, [pull])[0] : null;

        public override void Observe(Pull pull) => batch.Observe(0, pull);
    }
}
