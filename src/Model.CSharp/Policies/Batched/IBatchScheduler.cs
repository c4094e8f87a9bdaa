namespace AoiiVerified.Model;

/// <summary>
/// A scheduling rule of one's own that decides for all the replications of a comparison in one call, to be wrapped by
/// <see cref="Policy.CreateBatched"/>. It suits a rule with a high cost for each call, such as a neural network or
/// another process. In an <see cref="AoiiMonitor"/> the batch has one run.
/// </summary>
public interface IBatchScheduler
{
    /// <summary>Chooses this slot's sensors. It is not called in a slot where no run is asked.</summary>
    /// <param name="runs">The runs, in the same order in every call.</param>
    /// <param name="sensors">
    /// Receives the name of a sensor, or <see cref="Scenario.IdleAction"/>, for each run that is asked.
    /// </param>
    void NextSensors(IReadOnlyList<BatchedRun> runs, Span<string> sensors);

    /// <summary>
    /// Chooses the new slot's estimates, if the policy gives its own. Each belief has taken in the observation, so its
    /// probabilities and age moments are the new slot's, before any age is reset. Its slot, estimate and expected AoII
    /// are still the old slot's.
    /// </summary>
    /// <param name="runs">The runs, in the same order in every call.</param>
    /// <param name="estimates">Receives the name of a state for each run that is asked.</param>
    void NextEstimates(IReadOnlyList<BatchedRun> runs, Span<string> estimates) { }
}

/// <summary>One run, as an <see cref="IBatchScheduler"/> may read it. It changes as the run moves on.</summary>
public sealed class BatchedRun
{
    internal BatchedRun(BeliefView belief) => Belief = belief;

    /// <summary>What the monitor knows.</summary>
    public BeliefView Belief { get; }

    /// <summary>
    /// Whether this call needs an answer for this run. It does not if the run has ended, or if its budget has no room
    /// for a pull.
    /// </summary>
    public bool IsAsked { get; internal set; }

    /// <summary>
    /// The action that the scheduler last chose for this run, or null before the first. Slots in which the budget made
    /// it idle do not count. When it is asked for estimates, this is the action of the slot just gone, whoever chose
    /// it.
    /// </summary>
    public string? LastSensor => Last is { } pull ? Belief.Scenario.Actions[pull.Action].Name : null;

    /// <summary>What <see cref="LastSensor"/> brought, or null if nothing arrived.</summary>
    public string? LastObservation => Last is { } pull ? Belief.Scenario.ObservationOf(pull) : null;

    internal Pull? Last { get; set; }
}
