namespace AoiiVerified.Formats;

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
