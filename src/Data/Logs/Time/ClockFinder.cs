using System.Globalization;
using System.Text.RegularExpressions;

namespace AoiiVerified.Data;

/// <summary>
/// Finds the columns that hold a log's time, from its first rows. Dates are recognised by their form, and numbers by
/// the name of their column. The <paramref name="free"/> columns have no other use, or were named by the user.
/// </summary>
internal sealed partial class ClockFinder(Table table, int[] free)
{
    private readonly string[] header = table.Header.Cells;
    private readonly string[][] rows =
    [
        .. from row in table.FirstRows
        let cells = Cell.Padded(row.Cells, table.Header.Cells.Length)
        where !row.Cells.SequenceEqual(table.Header.Cells) && !cells[0].StartsWith("# ", StringComparison.Ordinal)
        select cells,
    ];

    /// <summary>
    /// The clock that uses the <paramref name="named"/> columns or, if the user named none, the likeliest clock. It is
    /// null if the log seems to have no time.
    /// </summary>
    public static Clock? Find(
        Table table,
        int[] named,
        TimeFormat? format,
        int[] groups,
        IEnumerable<int> taken,
        Action<string> warn
    )
    {
        ClockFinder finder = new(table, [.. Enumerable.Range(0, table.Header.Width).Except(taken).Union(named)]);
        IEnumerable<Clock> found = format is null ? finder.Candidates(named) : finder.Formatted(named, format);
        Clock? clock = finder.Best([.. found.Where(candidate => named.All(candidate.Columns.Contains))], groups);
        string Called(int[] columns) => string.Join(" + ", columns.Select(at => Names.Quote(finder.header[at])));
        if (clock is null && named.Length > 0)
        {
            string example = Names.Quote(string.Join(' ', named.Select(at => finder.Cells(at).LastOrDefault(""))));
            string remedy = format is null ? TimeDoubts.Remedy : $"it does not fit {Names.Quote(format.Text)}";
            throw new InputException($"{Called(named)} cannot be read as times, such as {example}; {remedy}");
        }

        if (clock is null && format is not null)
        {
            throw new InputException($"no column fits {Names.Quote(format.Text)}; name its columns with --time");
        }

        if (finder.Doubt(clock, groups) is { } doubt)
        {
            warn(doubt);
        }

        return clock is null
            ? null
            : clock with
            {
                Name = Called(clock.Columns),
                Confidence = named.Length > 0 ? Confidence.Sure : clock.Confidence,
            };
    }

    /// <summary>A name's words in lower case, with spaces between: "elapsed ms" for ElapsedMs or elapsed_ms.</summary>
    public static string Words(string name) =>
        string.Join(' ', Word().Matches(name).Select(word => word.Value.ToLowerInvariant()));

    public static bool IsTimeName(string name) => TimeName().IsMatch(Words(name));

    private static decimal? Number(string cell) =>
        decimal.TryParse(Cell.Plain(cell), NumberStyles.Float, CultureInfo.InvariantCulture, out decimal value)
        && Math.Abs(value) < 1e20m
            ? value
            : null;

    [GeneratedRegex(@"\p{Lu}?\p{Ll}+|\p{L}+|[0-9]+")]
    private static partial Regex Word();

    [GeneratedRegex(
        @"^(t|ts)( |\z)|\b(time|timestamp|datetime|date|epoch|unix|unixtime|elapsed|millis|micros|zeit|datum|fecha)\b"
            + @"|^(year|month|week|day|hour|min|minute|sec|second|ms|slot|step|timestep|tick)s?\z"
            + @"|^(created|updated|last changed|last updated)\b"
    )]
    private static partial Regex TimeName();

    [GeneratedRegex(
        @"^(reading|sample|index|seq|sequence|frame|cycle|wave|visit|period|round|iteration|iter|record|row|obs|n|k|i)"
            + @"( (no|nr|num|number|id|index))?\z"
    )]
    private static partial Regex CounterName();

    /// <summary>A column's cells, or those of the last row's group.</summary>
    private IEnumerable<string> Cells(int column, params int[] groups) =>
        rows.Where(cells => groups.All(at => cells[at] == rows[^1][at]))
            .Select(cells => cells[column])
            .Where(cell => !SensorReader.IsAlwaysMissing(cell) && cell != "NaT");

    private string? Doubt(Clock? clock, int[] groups) =>
        clock is { IsCalendar: false, Columns: [int only] }
            ? TimeDoubts.OfNumbers(Names.Quote(header[only]), [.. Cells(only, groups).Select(Number).OfType<decimal>()])
            : (clock is null ? free : [])
                .Select(at => TimeDoubts.OfUnused(header[at], [.. Cells(at)]))
                .FirstOrDefault(doubt => doubt is not null);

    // A majority of the cells is enough. A stray cell is reported later, with the number of its line.
    private bool Holds(int column, Func<string, bool> test) => 2 * Cells(column).Count(test) > Cells(column).Count();

    private bool Jumps(Clock clock)
    {
        decimal?[] times = [.. rows.Select(cells => clock.Read(cells, clock.Orders[0]))];
        int Going(int way) => times.Zip(times.Skip(1)).Count(step => (step.Second - step.First) * way > 0);
        return 5 * Math.Min(Going(1), Going(-1)) > times.Length;
    }

    /// <summary>
    /// The likeliest clock. One that changes within a group beats one that is constant there, such as a date of birth.
    /// One that jumps back and forth, such as a due date, is dropped if another is in order and has at least as many
    /// distinct values.
    /// </summary>
    private Clock? Best(Clock[] clocks, int[] groups)
    {
        int Distinct(int[] columns) =>
            rows.Select(cells => string.Join('\0', groups.Concat(columns).Select(column => cells[column])))
                .Distinct()
                .Count();
        int orderly = clocks
            .Where(clock => clock.Confidence > Confidence.Guessed && !Jumps(clock))
            .Select(clock => Distinct(clock.Columns))
            .DefaultIfEmpty()
            .Max();
        return clocks
            .Where(clock => Distinct(clock.Columns) > orderly || !Jumps(clock))
            .MaxBy(clock =>
                (
                    Distinct(clock.Columns) > Distinct([]),
                    clock.Confidence,
                    Distinct(clock.Columns),
                    clock.Columns.Length
                )
            );
    }

    /// <summary>
    /// Every way to read a time from the columns: dates (with a time of day, if there is one), times of day alone,
    /// separate columns such as hour and minute, and plain numbers.
    /// </summary>
    private IEnumerable<Clock> Candidates(int[] named)
    {
        int[] numeric = [.. free.Where(column => Holds(column, cell => Number(cell) is not null))];
        bool IsMeant(int column) => named.Contains(column) || IsTimeName(header[column]);
        bool MayBeCompact(int column) =>
            IsMeant(column) || (!free.Any(IsMeant) && Holds(column, cell => cell.Length >= 10));
        bool IsDated(int column) =>
            Holds(column, Dates.IsDate)
            || (MayBeCompact(column) && Cells(column).DefaultIfEmpty("").All(Dates.IsCompactDate));
        int[] dated = [.. free.Where(IsDated)];
        int[] parts = PartsOf([.. numeric.Except(dated)], named);
        Clock[] timesOfDay = [.. free.Except(dated).Select(TimeOfDay).OfType<Clock>()];
        Clock[] withinDay = [.. timesOfDay, .. parts[3] >= 0 ? new[] { Summed(parts, 3) } : []];
        IEnumerable<Clock> days = dated
            .Select(Date)
            .Concat(parts[1] >= 0 && (parts[0] >= 0 || parts[2] >= 0) ? [Assembled(parts)] : []);
        return
        [
            .. days.Select(day => WithTimeOfDay(day, withinDay)),
            .. timesOfDay,
            .. free.Except(numeric).Where(IsMeant).Select(Elapsed).OfType<Clock>(),
            .. from first in Enumerable.Range(2, 3)
            where parts[first - 1] < 0 && parts[first] >= 0 && parts[first + 1] >= 0
            select Summed(parts, first),
            .. numeric
                .Except(dated)
                .Except(timesOfDay.Select(time => time.Columns[0]))
                .Select(column => Numeric(column, named.Contains(column)))
                .OfType<Clock>(),
        ];
    }

    /// <summary>A clock for the named columns, joined by spaces, or for each column that fits the format.</summary>
    private IEnumerable<Clock> Formatted(int[] named, TimeFormat format)
    {
        decimal? Read(int[] columns, string[] cells) =>
            format.Read(string.Join(' ', columns.Select(column => Cell.WithoutPointZero(cells[column]))));
        return from columns in named.Length > 0 ? [named] : free.Select(column => new[] { column })
            where 2 * rows.Count(cells => Read(columns, cells) is not null) > Cells(columns[0]).Count()
            select Clock.Calendar(columns, (cells, _) => Read(columns, cells), Confidence.Sure, format.Period);
    }

    /// <summary>A clock for a column of lengths with their units, such as MATLAB's "0.5 sec".</summary>
    private Clock? Elapsed(int column)
    {
        static decimal? Seconds(string cell) => Duration.Read(cell) is { } length ? length.Amount * length.Unit : null;
        return Holds(column, cell => Seconds(cell) is not null)
            ? Clock.Calendar([column], (cells, _) => Seconds(cells[column]), Confidence.Named, period: 0)
            : null;
    }

    /// <summary>A clock for a column of dates, with the orders of day and month that read the most of them.</summary>
    private Clock Date(int column)
    {
        string first = Cells(column).FirstOrDefault(Dates.IsDate, "");
        int Readable(DateOrder order) => Cells(column).Count(cell => Dates.Parse(cell, order) is not null);
        DateOrder[] orders = [.. Dates.OrdersOf(first).GroupBy(Readable).MaxBy(alike => alike.Key)!];

        // Where dates are written with points, the day comes first.
        bool dotted = first.Split(' ')[0].Count(letter => letter == '.') == 2;
        decimal period = Dates.HasNoYear(first) ? Dates.LeapYear : 0;
        decimal? Read(string[] cells, DateOrder order) => Dates.Parse(cells[column], order);
        return Clock.Calendar([column], Read, Confidence.Sure, period) with { Orders = dotted ? orders[..1] : orders };
    }

    private Clock? TimeOfDay(int column)
    {
        // A bare 0850 is taken as 08:50 only if the column is named as a time and every cell has that form.
        static string Parted(string cell) => string.Join(':', cell.Chunk(2).Select(pair => new string(pair)));
        bool bare =
            Cell.Key(header[column]) is "time" or "hhmm" or "hhmmss"
            && Cells(column).All(cell => cell.Length is 4 or 6 && Dates.ParseTimeOfDay(Parted(cell)) <= Dates.Day);
        decimal? Parse(string cell) => Dates.ParseTimeOfDay(bare ? Parted(cell) : cell);
        decimal period = Cells(column).Max(Parse) <= Dates.Day ? Dates.Day : 0;
        return Holds(column, cell => Parse(cell) is not null)
            ? Clock.Calendar([column], (cells, _) => Parse(cells[column]), Confidence.Named, period)
            : null;
    }

    /// <summary>
    /// Adds a time of day to dates that have none. It takes the nearest such column, and the 0.1 breaks a tie in favour
    /// of the one on the right.
    /// </summary>
    private Clock WithTimeOfDay(Clock day, Clock[] withinDay)
    {
        decimal?[] days = [.. rows.Select(cells => day.Read(cells, day.Orders[0])).Where(time => time is not null)];
        Clock? time = withinDay.MinBy(candidate => Math.Abs(candidate.Columns[0] - day.Columns[^1] - 0.1));
        return time is null || days.Any(midnight => midnight % Dates.Day != 0)
            ? day
            : day with
            {
                Columns = [.. day.Columns, .. time.Columns],
                Read = (cells, order) => day.Read(cells, order) + time.Read(cells, order),
            };
    }

    /// <summary>
    /// A clock for a column of plain numbers, or null if neither its name nor its values suggest time.
    /// </summary>
    private Clock? Numeric(int column, bool named)
    {
        string name = Words(header[column]);
        (decimal least, decimal most) = (Cells(column).Min(Number)!.Value, Cells(column).Max(Number)!.Value);

        // Unix time, in seconds, milliseconds, microseconds or nanoseconds, is recognised between 2001 and 2039.
        decimal? epoch = new decimal?[] { 1, 1e-3m, 1e-6m, 1e-9m }.FirstOrDefault(unit =>
            least * unit >= 1e9m && most * unit < 2.2e9m
        );
        Confidence? confidence =
            named || TimeName().IsMatch(name) ? (epoch is null ? Confidence.Named : Confidence.Sure)
            : epoch is not null || CounterName().IsMatch(name) ? Confidence.Guessed
            : null;
        decimal period = name switch
        {
            "month" => 12,
            "hour" => 24,
            "minute" or "second" => 60,
            _ => 0,
        };
        period = most <= period && most - least < period ? period : 0;
        decimal? unit = epoch ?? Duration.UnitCalled(name.Split(' ')[^1]);
        return confidence is { } sure
            ? new Clock([column], (cells, _) => Number(cells[column]), unit, sure) { Period = period }
            : null;
    }
}
