namespace AoiiVerified.Model;

/// <summary>
/// The rule for ties among estimates or actions: take the first, in scenario order, whose score is within a tolerance
/// of the best. The tolerance keeps rounding errors from deciding an exact tie.
/// </summary>
internal static class TieBreaking
{
    /// <summary>
    /// The tolerance for a normalised belief. For an unnormalised one, multiply it by the total mass.
    /// </summary>
    public const double Tolerance = 1e-9;

    /// <summary>The highest value that ties with the least.</summary>
    public static double Cutoff(ReadOnlySpan<double> values, double tolerance = Tolerance)
    {
        double least = double.PositiveInfinity;
        foreach (double value in values)
        {
            least = double.MinNative(least, value);
        }

        return least + tolerance;
    }

    /// <summary>The position of the first value that ties with the least.</summary>
    public static int FirstLeast(ReadOnlySpan<double> values, double tolerance = Tolerance)
    {
        double cutoff = Cutoff(values, tolerance);
        int first = 0;
        while (values[first] > cutoff)
        {
            first++;
        }

        return first;
    }
}
