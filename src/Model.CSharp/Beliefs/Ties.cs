namespace AoiiVerified.Model;

/// <summary>The rule for ties: the first, in scenario order, within the tolerance of the best.</summary>
internal static class Ties
{
    /// <summary>On a normalised belief. Scale it by the mass otherwise.</summary>
    public const double Tolerance = 1e-9;

    public static int FirstLeast(ReadOnlySpan<double> values)
    {
        double least = double.PositiveInfinity;
        foreach (double value in values)
        {
            least = double.MinNative(least, value);
        }

        int first = 0;
        while (values[first] > least + Tolerance)
        {
            first++;
        }

        return first;
    }
}
