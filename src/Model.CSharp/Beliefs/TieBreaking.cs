namespace AoiiVerified.Model;

/// <summary>The rule for ties: the first, in scenario order, within the tolerance of the best.</summary>
internal static class TieBreaking
{
    /// <summary>On a normalised belief. Scale it by the mass otherwise.</summary>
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
