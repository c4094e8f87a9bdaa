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

/// <summary>The estimators' names in files and on the command line.</summary>
internal static class EstimatorNames
{
    public static readonly string[] All = ["map", "age-aware", "last-value"];

    public static string Of(Estimator estimator) => All[(int)estimator];

    public static Estimator Parse(string name) =>
        Array.IndexOf(All, name) is >= 0 and int position
            ? (Estimator)position
            : throw new InputException($"unknown estimator {Names.Quote(name)}; use map, age-aware or last-value");
}
