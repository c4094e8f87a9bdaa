namespace AoiiVerified.Model;

/// <summary>MPC-WTC, or with a network RL-MPC.</summary>
internal sealed class LookAheadRule(PolicyName name, TerminalCostNetwork? network) : PolicyRule(name.ToString())
{
    public override TerminalCostNetwork? Network => network;

    public override void RequireFits(Objective objective)
    {
        SearchWork.Require(objective, name.Depth);
        network?.RequireFits(objective);
    }

    public override Scheduler Start(Belief belief, Xoshiro random) => Surcharged(belief.Objective, 0);

    public override StartRun Within(Budget budget, Objective objective, int seed, CancellationToken cancellation)
    {
        return Switching(Surcharges.Find(budget, Rate), budget);

        double Rate(Surcharges pair, long slots)
        {
            Plan trial = new(objective, Switching(pair, budget), null);
            Replication run = Replication.Run(trial, RandomStreams.ForBudgets(seed), slots, _ =>
                cancellation.ThrowIfCancellationRequested()
            );
            return 1 - ((double)run.Pulls[^1] / slots);
        }
    }

    /// <summary>Runs that pay the higher surcharge while they are over the budget, and the lower otherwise.</summary>
    public StartRun Switching(Surcharges pair, Budget budget) =>
        (belief, _) =>
            new Switch(
                Surcharged(belief.Objective, pair.Lower),
                Surcharged(belief.Objective, pair.Higher),
                budget,
                belief.Dynamics.Sensors
            );

    private Scheduler Surcharged(Objective objective, double surcharge) =>
        name.Depth > 1 && network is null
            ? new BranchAndBound(objective, name.Depth, surcharge)
            : new LookAhead(objective, name.Depth, network?.NewEvaluator(), surcharge);

    private sealed class Switch(Scheduler lower, Scheduler higher, Budget budget, int idle) : Scheduler
    {
        private long pulls;

        public override int Choose(Belief belief) =>
            (budget.IsOverspent(belief.Slot + 1, pulls) ? higher : lower).Choose(belief);

        public override void Observe(Pull pull) => pulls += pull.Action == idle ? 0 : 1;
    }
}
