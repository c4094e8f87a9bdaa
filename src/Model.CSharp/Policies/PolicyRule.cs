namespace AoiiVerified.Model;

/// <summary>One kind of policy. Immutable; what changes in a run is in its <see cref="Scheduler"/>.</summary>
internal abstract class PolicyRule(string name)
{
    public string Name => name;

    /// <summary>The terminal cost that action values include.</summary>
    public virtual TerminalCostNetwork? Network => null;

    /// <summary>Refuses a problem that this rule cannot run on.</summary>
    public virtual void RequireFits(Objective objective) { }

    public abstract Scheduler Start(Belief belief, Xoshiro random);

    /// <summary>The same rule, held to a share of the slots. The objective allows idling.</summary>
    public virtual SchedulerFactory UnderBudget(
        PullBudget budget,
        Objective objective,
        int seed,
        CancellationToken cancellation
    ) => (belief, random) => new PacedScheduler(Start(belief, random), budget, objective.Dynamics.Sensors);

    /// <summary>Pulls whenever the budget has room for one more.</summary>
    private sealed class PacedScheduler(Scheduler inner, PullBudget budget, int idle) : Scheduler
    {
        private long pulls;

        public override int Choose(Belief belief) =>
            budget.AllowsPull(belief.Slot + 1, pulls) ? inner.Choose(belief) : idle;

        public override void Observe(Pull pull)
        {
            if (pull.Action != idle)
            {
                pulls++;
                inner.Observe(pull);
            }
        }
    }
}
