namespace AoiiVerified.Model;

/// <summary>One run of a policy: its memory of past pulls, its random numbers and its look-ahead.</summary>
internal abstract class Scheduler
{
    /// <summary>The number of the action to take in this slot.</summary>
    public abstract int Choose(Belief belief);

    /// <summary>
    /// The estimate that would follow a pull, or null if the policy leaves that to the estimator. It does not change
    /// the scheduler, since the pull may yet be refused as impossible.
    /// </summary>
    public virtual int? EstimateAfter(Pull pull) => null;

    /// <summary>The same for a policy that reads the belief, once that has taken in the pull.</summary>
    public virtual int? EstimateOnceAdvanced(Pull pull) => null;

    /// <summary>Called after each slot, once the belief has been updated.</summary>
    public virtual void Observe(Pull pull) { }
}

/// <summary>Makes the scheduler for one run, given that run's belief and random numbers.</summary>
internal delegate Scheduler SchedulerFactory(Belief belief, Xoshiro random);
