namespace AoiiVerified.Model;

/// <summary>One run of a policy: its memory of past pulls, its random numbers and its look-ahead.</summary>
internal abstract class Scheduler
{
    public abstract int Choose(Belief belief);

    /// <summary>The estimate that would follow a pull, for a policy that gives its own. It changes nothing.</summary>
    public virtual int? EstimateAfter(Pull pull) => null;

    public virtual void Observe(Pull pull) { }
}

/// <summary>Starts a run, on its belief and with its random numbers.</summary>
internal delegate Scheduler SchedulerFactory(Belief belief, Xoshiro random);
