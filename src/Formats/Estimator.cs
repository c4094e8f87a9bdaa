namespace AoiiVerified.Formats;

/// <summary>How the monitor picks its estimate of the current state.</summary>
public enum Estimator
{
    /// <summary>The most probable state (maximum a posteriori), as in the paper.</summary>
    Map,

    /// <summary>The state that gives the least expected AoII, or penalty, in this slot.</summary>
    AgeAware,

    /// <summary>
    /// Keeps its estimate until a reading arrives, and then takes the state that was most probable at the time of the
    /// pull.
    /// </summary>
    LastValue,
}
