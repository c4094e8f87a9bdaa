namespace AoiiVerified.Data;

/// <summary>The few lowest and highest numbers of a column, with how often each occurs.</summary>
internal sealed class ValueRange
{
    private const int KeptAtEachEnd = 3;

    private readonly SortedList<double, (string Text, long Count)> ends = [];
    private long count;

    /// <summary>The least and the greatest as they were written, or null if the column has no numbers.</summary>
    public (string Least, string Most)? Extent => count == 0 ? null : (ends.Values[0].Text, ends.Values[^1].Text);

    public void Add(double number, string text)
    {
        count++;
        if (
            ends.Count < 2 * KeptAtEachEnd
            || number <= ends.GetKeyAtIndex(KeptAtEachEnd - 1)
            || number >= ends.GetKeyAtIndex(KeptAtEachEnd)
        )
        {
            ends[number] = (text, ends.GetValueOrDefault(number).Count + 1);
            if (ends.Count > 2 * KeptAtEachEnd)
            {
                ends.RemoveAt(KeptAtEachEnd);
            }
        }
    }

    /// <summary>
    /// A lowest or highest value that repeats, and lies ten times further from the others than they spread. Zero and the
    /// usual value are left out, since a machine that is off reads 0.
    /// </summary>
    public IEnumerable<string> Outliers()
    {
        // With enough values the other end is left out of the spread too, as it may be a second marker.
        (IList<double> values, int skipped) = (ends.Keys, ends.Count == 2 * KeptAtEachEnd ? 1 : 0);
        bool IsOutlier(double own, double next, double far) =>
            own != 0
            && ends[own].Count >= 2
            && 2 * ends[own].Count <= count
            && Math.Abs(own - next) > 10 * Math.Abs(next - far);
        return values
            .Where(
                (own, k) =>
                    ends.Count > 2
                    && (
                        k == 0
                            ? IsOutlier(own, values[1], values[^(1 + skipped)])
                            : k == ends.Count - 1 && IsOutlier(own, values[^2], values[skipped])
                    )
            )
            .Select(own => Cell.Canonical(ends[own].Text));
    }
}
