namespace AoiiVerified.Data;

/// <summary>The three lowest and the three highest numbers of a column, with how often each occurs.</summary>
internal sealed class ValueRange
{
    private const int Kept = 3;

    private readonly SortedList<double, (string Text, long Count)> ends = [];
    private long count;

    /// <summary>The least and the greatest as they were written, or null if the column has no numbers.</summary>
    public (string Least, string Most)? Extent => count == 0 ? null : (ends.Values[0].Text, ends.Values[^1].Text);

    public void Add(double number, string text)
    {
        count++;
        if (ends.Count < 2 * Kept || number <= ends.GetKeyAtIndex(Kept - 1) || number >= ends.GetKeyAtIndex(Kept))
        {
            ends[number] = (text, ends.GetValueOrDefault(number).Count + 1);
            if (ends.Count > 2 * Kept)
            {
                ends.RemoveAt(Kept);
            }
        }
    }

    /// <summary>
    /// A lowest or highest value that repeats, and lies ten times further from the others than they spread. Zero and
    /// the usual value are left out, since a machine that is off reads 0.
    /// </summary>
    public IEnumerable<string> Outliers() =>
        from values in (double[][])
            [
                [.. ends.Keys],
                [.. ends.Keys.Reverse()],
            ]
        where values is [not 0, _, _, ..] && ends[values[0]].Count >= 2 && 2 * ends[values[0]].Count <= count

        // With enough values the other end is left out of the spread too, as it may be a second marker.
        let far = values.Length == 2 * Kept ? values[^2] : values[^1]
        where Math.Abs(values[0] - values[1]) > 10 * Math.Abs(values[1] - far)
        select Cell.Canonical(Cell.Quantity(ends[values[0]].Text).Number);
}
