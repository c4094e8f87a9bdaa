namespace AoiiVerified.Formats;

/// <summary>How the monitor picks its estimate of the current state.</summary>
public enum Estimator
{
    /// <summary>The most probable state, as in the paper.</summary>
    Map,

    /// <summary>The state that leaves the least expected AoII in this slot.</summary>
    AgeAware,
}

/// <summary>The estimators' names in files and on the command line.</summary>
internal static class EstimatorNames
{
    public static string Of(Estimator estimator) => estimator == Estimator.Map ? "map" : "age-aware";

    public static Estimator Parse(string name) =>
        name switch
        {
            "map" => Estimator.Map,
            "age-aware" => Estimator.AgeAware,
            _ => throw new InputException($"unknown estimator {Names.Quote(name)}; use map or age-aware"),
        };
}
