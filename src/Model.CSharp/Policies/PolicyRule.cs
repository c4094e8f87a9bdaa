namespace AoiiVerified.Model;

/// <summary>
/// The behaviour behind a <see cref="Policy"/>, with one subclass for each kind. A rule is immutable, and starts a new
/// <see cref="Scheduler"/> for each run to hold that run's state.
/// </summary>
internal abstract class PolicyRule(string name)
{
    public string Name => name;

    /// <summary>The terminal cost that action values include.</summary>
    public virtual TerminalCostNetwork? Network => null;

    /// <summary>Whether its schedulers give the estimates, in place of the estimator.</summary>
    public virtual bool GivesEstimates => false;

    /// <summary>The only estimator that it can run with, or null if it takes any.</summary>
    public virtual Estimator? OwnEstimator => null;

    /// <summary>Refuses a problem that this rule cannot run on.</summary>
    public virtual void RequireFits(Objective objective) { }

    public abstract Scheduler Start(Belief belief, Xoshiro random);

    /// <summary>Does the work that all runs share. Under a budget, the objective must allow idling.</summary>
    public virtual PreparedPolicy Prepare(
        Objective objective,
        PullBudget? budget,
        int seed,
        CancellationToken cancellation
    ) => new(objective, budget is { } share ? UnderBudget(share, objective, seed, cancellation) : Start, Network);

    /// <summary>
    /// Makes schedulers that follow this rule but pull in only a share of the slots. By default the pulls are evenly
    /// spaced. The objective must allow idling.
    /// </summary>
    public virtual SchedulerFactory UnderBudget(
        PullBudget budget,
        Objective objective,
        int seed,
        CancellationToken cancellation
    ) => (belief, random) => new PacedScheduler(Start(belief, random), budget, objective.Dynamics.Sensors);

    /// <summary>Asks another scheduler whenever the budget has room for a pull, and idles otherwise.</summary>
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
