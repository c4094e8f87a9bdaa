namespace AoiiVerified.Model;

/// <summary>
/// The look-ahead policies: <c>mpc</c> (the paper's MPC-WTC, without terminal cost), and <c>rl-mpc</c>, whose terminal
/// cost is a network.
/// </summary>
internal sealed class LookAheadRule(PolicyName name, TerminalCostNetwork? network) : PolicyRule(name.ToString())
{
    public override TerminalCostNetwork? Network => network;

    public override void RequireFits(Objective objective)
    {
        SearchLimit.Require(objective, name.Depth);
        network?.RequireFits(objective);
    }

    public override Scheduler Start(Belief belief, Xoshiro random) => NewSearch(belief.Objective, 0);

    public override SchedulerFactory UnderBudget(
        PullBudget budget,
        Objective objective,
        int seed,
        CancellationToken cancellation
    ) => Switching(FindMultipliers(budget, objective, seed, cancellation), budget, isTrial: false);

    public LagrangeMultipliers FindMultipliers(
        PullBudget budget,
        Objective objective,
        int seed,
        CancellationToken cancellation
    )
    {
        return LagrangeMultipliers.Find(budget, Rate);

        // The share of slots with a pull in one trial run. Idling is the last action.
        double Rate(LagrangeMultipliers pair, long slots)
        {
            PreparedPolicy trial = new(objective, Switching(pair, budget, isTrial: true), null);
            return 1 - ((double)SourceSimulator.Trial(trial, seed, slots, cancellation).Pulls[^1] / slots);
        }
    }

    /// <summary>
    /// Makes schedulers that use the higher multiplier while they are over the budget, and the lower otherwise.
    /// </summary>
    /// <param name="pair">The multipliers.</param>
    /// <param name="budget">The budget.</param>
    /// <param name="isTrial">
    /// A trial measures the multipliers' own pull rate, so it may overspend freely. Any other run idles where the
    /// budget has no room, since that rate holds only for a source that follows its chain.
    /// </param>
    public SchedulerFactory Switching(LagrangeMultipliers pair, PullBudget budget, bool isTrial) =>
        (belief, _) =>
            new SwitchingScheduler(
                NewSearch(belief.Objective, pair.Lower),
                NewSearch(belief.Objective, pair.Higher),
                budget,
                isTrial,
                belief.Dynamics.Sensors
            );

    // Branch and bound needs a level below the root to prune, and its bounds do not hold with a terminal cost.
    private Scheduler NewSearch(Objective objective, double multiplier) =>
        name.Depth > 1 && network is null
            ? new BranchAndBound(objective, name.Depth, multiplier)
            : new TreeSearch(objective, name.Depth, network?.NewEvaluator(), multiplier);

    private sealed class SwitchingScheduler(
        Scheduler lower,
        Scheduler higher,
        PullBudget budget,
        bool isTrial,
        int idle
    ) : Scheduler
    {
        private long pulls;

        public override int Choose(Belief belief) =>
            !budget.IsOverspent(belief.Slot + 1, pulls) ? lower.Choose(belief)
            : isTrial || budget.HasRoom(belief.Slot + 1, pulls) ? higher.Choose(belief)
            : idle;

        public override void Observe(Pull pull) => pulls += pull.Action == idle ? 0 : 1;
    }
}
