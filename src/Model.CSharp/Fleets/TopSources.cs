namespace AoiiVerified.Model;

/// <summary>
/// Picks the sources with the highest scores, in time proportional to their number. The cut-off is the score in the
/// last place. Scores that tie with it compete for the places left: first the longest since a delivery, and then the
/// first.
/// </summary>
internal sealed class TopSources(int size)
{
    private readonly bool[] chosen = new bool[size];
    private readonly double[] work = new double[size];
    private readonly long[] tied = new long[size];

    /// <summary>
    /// Which sources are pulled. A score of negative infinity never is. The next call overwrites the span.
    /// </summary>
    public ReadOnlySpan<bool> Choose(double[] scores, long[] since, int pulls)
    {
        scores.CopyTo(work, 0);
        double cutOff = Largest<double>(work, pulls);
        (int left, int ties) = (pulls, 0);
        for (int source = 0; source < size; source++)
        {
            chosen[source] = scores[source] > cutOff + TieBreaking.Tolerance;
            left -= chosen[source] ? 1 : 0;
            if (!chosen[source] && IsTied(source))
            {
                tied[ties++] = Priority(source);
            }
        }

        long least = ties > left ? Largest(tied.AsSpan(0, ties), left) : long.MinValue;
        for (int source = 0; source < size; source++)
        {
            chosen[source] |= IsTied(source) && Priority(source) >= least;
        }

        return chosen;

        bool IsTied(int source) =>
            scores[source] >= cutOff - TieBreaking.Tolerance && scores[source] > double.NegativeInfinity;

        long Priority(int source) => (since[source] * size) - source;
    }

    /// <summary>
    /// The value in a place, counting from 1 at the largest, by Hoare's quickselect. It reorders them.
    /// </summary>
    private static T Largest<T>(Span<T> values, int place)
        where T : System.Numerics.INumber<T>
    {
        (int low, int high, int target) = (0, values.Length - 1, place - 1);
        for (uint state = 1; low < high; state = (state * 1_664_525) + 1_013_904_223)
        {
            // The scores of a fleet follow patterns, so the pivot's place is scrambled. It cannot change the result.
            T pivot = values[low + (int)((ulong)state * (ulong)(high - low + 1) >> 32)];
            (int left, int right) = (low, high);
            while (left <= right)
            {
                while (values[left] > pivot)
                {
                    left++;
                }

                while (values[right] < pivot)
                {
                    right--;
                }

                if (left <= right)
                {
                    (values[left], values[right]) = (values[right], values[left]);
                    (left, right) = (left + 1, right - 1);
                }
            }

            (low, high) = (right < target ? left : low, target < left ? right : high);
        }

        return values[target];
    }
}
