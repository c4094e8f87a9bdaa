using System.Text.RegularExpressions;

namespace AoiiVerified.Data;

/// <summary>
/// Looks among a log's unused columns for one that tells devices or subjects apart, so that a warning can suggest it
/// for --group or --entity.
/// </summary>
internal sealed partial class GroupHint(string[] header, IEnumerable<int> others)
{
    private const int ValuesKept = 2000;

    private static readonly string[] EntityWords =
        "entity sensor variable topic tag name field measurement metric".Split(' ');

    private readonly Column[] columns =
    [
        .. others
            .Where(position => !ClockFinder.IsTimeName(header[position]))
            .Select(position => new Column(position, header[position])),
    ];

    // How many steps from one row to the next go back in time [0], stay at one time [1], and go forward [2].
    private readonly long[] steps = new long[3];

    // Each group's last row. Beyond this many, groups share a place, to bound the memory.
    private readonly (string[] Cells, LogEntry LogEntry)?[] latest = new (string[], LogEntry)?[1000];
    private long rows;

    /// <summary>Whether a column may name the sensors of a long export.</summary>
    public static bool IsNamedAsEntity(string name) => EntityWords.Contains(ClockFinder.Words(name).Split(' ')[0]);

    public void Observe(string[] cells, LogEntry entry)
    {
        rows++;
        ref var last = ref latest[entry.Group % latest.Length];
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
    /// The name of the likeliest such column, or null. Its values must recur. It must also be named like an identifier,
    /// if names count, or, if <paramref name="timesRecur"/>, change mostly where the time repeats or starts again.
    /// </summary>
    public string? Likeliest(bool timesRecur, bool byName = true)
    {
        // A break is a step that stays at one time, or that goes against the log's main direction.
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
            .Where(column => Recurs(column) && ((byName && column.IsNamedAsId) || Explains(column)))
            .MaxBy(column => (Explains(column), column.IsNamedAsId, IsNamedAsEntity(column.Name), -column.Values.Count))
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
        /// <summary>How often the column's value changes in each of the three kinds of step.</summary>
        public long[] Changes { get; } = new long[3];

        public HashSet<string> Values { get; } = [];

        public bool IsNamedAsId => IdName().IsMatch(ClockFinder.Words(Name));
    }
}
