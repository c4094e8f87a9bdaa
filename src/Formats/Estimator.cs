namespace AoiiVerified.Formats;

/// <summary>How the monitor picks its estimate of the current state.</summary>
public enum Estimator
{
    /// <summary>The most probable state, as in the paper.</summary>
    Map,

    /// <summary>The state that leaves the least expected AoII, or penalty, in this slot.</summary>
    AgeAware,

    /// <summary>Changes only when a reading arrives, to the most probable state at the time of the pull.</summary>
    LastValue,
}
