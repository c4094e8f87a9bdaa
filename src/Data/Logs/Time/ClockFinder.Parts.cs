namespace AoiiVerified.Data;

// Times that are spread over columns, from the year to the second.
internal sealed partial class ClockFinder
{
    private static readonly string[] Parts = ["year", "month", "day", "hour", "minute", "second"];
    private static readonly int[] LeastParts = [1850, 1, 1, 0, 0, 0];
    private static readonly int[] MostParts = [2100, 12, 31, 24, 59, 60];

    /// <summary>
    /// The columns of the year, month, day, hour, minute and second, with −1 for any that is absent. They are found by
    /// name, or else as adjacent columns that begin with a year. Those that the user named are taken in their order.
    /// </summary>
    private int[] PartsOf(int[] numeric, int[] named)
    {
        int Called(string part) => numeric.FirstOrDefault(at => Cell.Key(header[at]).TrimEnd('s') == part, -1);
        bool IsPart(decimal? value, int part) =>
            value >= LeastParts[part] && value <= MostParts[part] && (part == 5 || value % 1 == 0);
        bool Fits(int column, int part) =>
            numeric.Contains(column) && Holds(column, cell => IsPart(Number(cell), part));

        // A column is taken only while the time so far repeats, so that a reading is not taken for a part of it.
        bool Repeats(Range at) => 4 * rows.DistinctBy(cells => string.Join(' ', cells[at])).Count() < 3 * rows.Length;
        int[] byName = Array.ConvertAll(Parts, Called);
        int[] Run(int year) =>
            [.. Enumerable.Range(year, 6).TakeWhile((at, part) => Fits(at, part) && Repeats(year..at))];
        bool IsTime(int[] run) =>
            run.Length >= 3 && byName.Index().All(at => at.Item < 0 || run.ElementAtOrDefault(at.Index) == at.Item);

        // Beside a column of dates the parts begin with the hour, and otherwise with the year.
        int[] given = [.. named.Intersect(numeric)];
        int skipped = given.Length < named.Length ? 3 : 0;
        int[] inOrder =
            named.Length == 0 ? numeric.Select(Run).FirstOrDefault(run => IsTime(run) && !Jumps(Assembled(run)), [])
            : named.Length > 1 && given.Except(byName).Any() ? [.. Enumerable.Repeat(-1, skipped), .. given]
            : [];
        int Placed(int part) => part < inOrder.Length && Fits(inOrder[part], part) ? inOrder[part] : -1;
        return inOrder.Except(byName).Any() ? [.. Enumerable.Range(0, Parts.Length).Select(Placed)] : byName;
    }

    /// <summary>A clock from columns of year, month and day. With no year, the dates wrap round at New Year.</summary>
    private static Clock Assembled(int[] parts)
    {
        string Part(string[] cells, int part) =>
            parts[part] >= 0 ? Cell.Canonical(cells[parts[part]]) : $"{(part == 0 ? Dates.NoYear : 1)}";
        decimal? Read(string[] cells, DateOrder _) =>
            Dates.Parse($"{Part(cells, 0)}-{Part(cells, 1)}-{Part(cells, 2)}", DateOrder.YearFirst);
        int[] columns = [.. parts[..3].Where(column => column >= 0)];
        return Clock.Calendar(columns, Read, Confidence.Sure, parts[0] < 0 ? Dates.LeapYear : 0);
    }

    /// <summary>
    /// A clock that adds up separate columns of days, hours, minutes and seconds. It starts at <paramref name="first"/>
    /// in <see cref="Parts"/>, and stops at the first part that the log lacks.
    /// </summary>
    private static Clock Summed(int[] parts, int first)
    {
        int[] columns = [.. parts[first..].TakeWhile(column => column >= 0)];
        decimal[] units = Array.ConvertAll(Parts[first..], part => Duration.UnitCalled(part)!.Value);
        decimal? Read(string[] cells, DateOrder _) =>
            columns.Index().Aggregate((decimal?)0, (sum, part) => sum + (Number(cells[part.Item]) * units[part.Index]));
        return Clock.Calendar(columns, Read, Confidence.Named, first == 3 ? Dates.Day : 0);
    }
}
