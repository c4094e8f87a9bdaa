using System.Text.RegularExpressions;

namespace AoiiVerified.Data;

/// <summary>Watches a log's other columns for one that seems to tell devices or subjects apart.</summary>
internal sealed partial class GroupHint(string[] header, IEnumerable<int> others)
{
    private const int ValuesKept = 2000;

    private readonly Column[] columns =
    [
        .. others
            .Where(position => !ClockFinder.IsTimeName(header[position]))
            .Select(position => new Column(position, header[position])),
    ];

    // Steps from one row to the next that go back in time, stay, and go ahead.
    private readonly long[] steps = new long[3];
    private (string[] Cells, LogEntry LogEntry)? last;
    private long rows;

    public void Observe(string[] cells, LogEntry entry)
    {
        rows++;
        int direction = last?.LogEntry.Group == entry.Group ? Math.Sign(entry.Time - last.Value.LogEntry.Time) + 1 : -1;
        if (direction >= 0)
        {
            steps[direction]++;
        }

        foreach (Column column in columns)
        {
            string cell = cells[column.Position];
            if (cell == last?.Cells[column.Position])
            {
                continue;
            }

            if (direction >= 0)
            {
                column.Changes[direction]++;
            }

            if (column.Values.Count < ValuesKept && cell.Length <= Limits.NameLength)
            {
                column.Values.Add(cell);
            }
        }

        last = (cells, entry);
    }

    /// <summary>
    /// A column whose values recur, and that is named as an identifier is, or else changes just where
    /// <paramref name="timesRecur"/>. Null if there is none.
    /// </summary>
    public string? Likeliest(bool timesRecur)
    {
        int against = steps[0] > steps[2] ? 2 : 0;
        long AtBreaks(long[] counts) => counts[1] + counts[against];
        bool Explains(Column column) =>
            timesRecur
            && AtBreaks(column.Changes) >= Math.Max(1, 0.9 * AtBreaks(steps))
            && column.Changes.Sum() <= (2 * AtBreaks(column.Changes)) + 1;
        bool Recurs(Column column) =>
            column.Values.Count < ValuesKept
                ? column.Values.Count > 1 && 2 * column.Values.Count <= rows
                : 2 * column.Changes.Sum() <= rows || (column.IsNamedAsId && Explains(column));
        return columns
            .Where(column => Recurs(column) && (column.IsNamedAsId || Explains(column)))
            .MaxBy(column => (Explains(column), column.IsNamedAsId, -column.Values.Count))
            ?.Name;
    }

    [GeneratedRegex(
        @"\b(id|uuid|ptnum|mac|serial)\z|^(device|unit|subject|patient|participant|person|user|mote|node|sensor|entity"
            + @"|station|site|host|machine|vehicle|animal|customer|session|run|trial|episode|replication)"
            + @" ?(id|name|no|nr|num|number)?\z"
    )]
    private static partial Regex IdName();

    private sealed record Column(int Position, string Name)
    {
        public long[] Changes { get; } = new long[3];

        public HashSet<string> Values { get; } = [];

        public bool IsNamedAsId => IdName().IsMatch(ClockFinder.Words(Name));
    }
}
