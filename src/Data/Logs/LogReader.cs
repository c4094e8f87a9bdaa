namespace AoiiVerified.Data;

/// <summary>
/// Makes one pass over a log and turns each row into a <see cref="LogEntry"/>, reading dates in one given order of day
/// and month. It counts the rows that it cannot use, to report them.
/// </summary>
internal sealed class LogReader(LogLayout layout, FitOptions options, DateOrder order)
{
    private const int MostGroups = 1_000_000;

    private readonly int width = layout.Table.Header.Width;
    private readonly int[] readings = new int[layout.Sensors.Length];
    private readonly Dictionary<string, int> entities = Names.Index(layout.Sensors.Select(own => own.Name), "sensor");
    private readonly Dictionary<string, int> groups = [];
    private readonly SortedDictionary<RowProblem, (long Count, long First)> problems = [];

    // With --sparse, each group's latest readings.
    private readonly Dictionary<int, int[]>? held = options.Sparse ? [] : null;
    private long withEmptyCells;
    private bool isUnderHeader = true;

    private enum RowProblem
    {
        Comment,
        Short,
        Long,
        NoTime,
        NoGroup,
        MissingValue,
    }

    public LogLayout Layout => layout;

    public FitOptions Options => options;

    public DateOrder Order => order;

    public SensorReader[] Sensors { get; } = [.. layout.Sensors.Select(own => new SensorReader(own, options.Missing))];

    public StateIndex States { get; } = new();

    public GroupHint Hint { get; } = new(layout.Header, layout.Others);

    public int Groups => Math.Max(1, groups.Count);

    /// <summary>Each group's values in its columns, with commas between.</summary>
    public IEnumerable<string> GroupNames =>
        groups.OrderBy(group => group.Value).Select(group => group.Key.Replace("\0", ", ", StringComparison.Ordinal));

    /// <summary>The line last read.</summary>
    public long Line { get; private set; }

    /// <summary>The rows that became entries.</summary>
    public long Rows { get; private set; }

    /// <summary>The end of a message about missing values, with what else the empty cells may mean.</summary>
    public string EmptyCellHint =>
        (layout.Table.IsJson && Sensors.Any(own => own.LacksZero) ? "; the writer may leave out a 0 or false" : "")
        + (
            held is null && layout.Clock is not null && 3 * withEmptyCells > Rows
                ? "; if an empty cell only means that there is no new reading, give --sparse"
                    + (options.Slot is null ? " and --slot" : "")
                : ""
        );

    public void ReadInto(LogEntryStore entries)
    {
        // A break would cut the sequence of every group, though a bad row belongs to only one. If the log has times,
        // that group's gap shows in them anyway, so the break is dropped.
        bool breaksCount = layout.Groups.Length == 0 || layout.Clock is null;
        foreach (Record row in WithoutLaterTitles(layout.Table.Rows()))
        {
            Line = row.Line;
            if (Read(row) is { } entry && (breaksCount || !entry.IsBreak))
            {
                entries.Add(entry);
            }
        }

        if (problems.GetValueOrDefault(RowProblem.Short) is var (count, first) && count > Rows)
        {
            throw new InputException($"line {first}, like most, has fewer cells than the header's {width}");
        }

        Array.ForEach(Sensors, sensor => sensor.RequireNumbers());
        Array.ForEach(Sensors, sensor => sensor.RequireUnambiguous(layout.Table.Delimiter));
    }

    public void Report(FitMessages messages)
    {
        foreach ((RowProblem kind, (long count, long first)) in problems)
        {
            string rows = Numbers.Count(count, "row");
            string where = $"({(count > 1 ? "the first is " : "")}line {first})";
            (kind is RowProblem.Comment or RowProblem.Short ? messages.Notes : messages.Warnings).Add(
                kind switch
                {
                    RowProblem.Comment => $"skipped {Numbers.Count(count, "blank or comment line")} {where}; "
                        + "a row of empty cells marks a gap",
                    RowProblem.Short => $"took {rows} with too few cells as a gap {where}",
                    RowProblem.Long => $"ignored the words after column {width} in {rows} {where}",
                    RowProblem.NoTime => $"left out {rows} with no time {where}",
                    RowProblem.NoGroup => $"left out {rows} with no group {where}",
                    _ => $"{rows} with a missing value; no transition was counted across one{EmptyCellHint}",
                }
            );
        }

        Array.ForEach(Sensors, sensor => sensor.Report(messages));
    }

    /// <summary>
    /// Where downloads were joined, the titles come again before each repeated header. This drops the rows just before
    /// such a header that cannot be data, up to as many as there were titles.
    /// </summary>
    private IEnumerable<Record> WithoutLaterTitles(IEnumerable<Record> rows)
    {
        Queue<Record> latest = [];
        bool MayBeData(Record row) =>
            row.Width <= layout.Header.Length
            && (layout.Clock is not { } clock || clock.Read(Cell.Padded(row.Cells, width), order) is not null);
        foreach (Record row in rows)
        {
            latest = row.Cells.AsSpan().SequenceEqual(layout.Header) ? new(latest.Where(MayBeData)) : latest;
            latest.Enqueue(row);
            if (latest.Count >= layout.Table.Header.Line)
            {
                yield return latest.Dequeue();
            }
        }

        foreach (Record row in latest)
        {
            yield return row;
        }
    }

    /// <summary>A row's entry, or a break, or null for a row that is skipped.</summary>
    private LogEntry? Read(Record row)
    {
        string[] cells = row.Cells;
        if ((layout.Header.Length > 1 && cells is [] or [""]) || IsComment(row))
        {
            return Tally(RowProblem.Comment, null);
        }

        // An empty row separates two runs. So does a repeated header, where logs were joined.
        if (layout.Header.Length > 1 && (row.Width == 0 || cells.AsSpan().SequenceEqual(layout.Header)))
        {
            isUnderHeader |= row.Width > 0;
            return LogEntry.Break;
        }

        if (row.Width > layout.Header.Length && layout.IsRagged)
        {
            Tally(RowProblem.Long, null);
        }
        else if (row.Width > layout.Header.Length)
        {
            throw new InputException(
                $"line {Line} has {Numbers.Count(cells.Length, "cell")}, but "
                    + (options.NoHeader ? $"most have {width}; fill" : $"the header has {width}; name")
                    + " every column, and quote any cell that holds the delimiter"
            );
        }

        return Math.Max(1, cells.Length) < layout.Needed
            ? Tally(RowProblem.Short, LogEntry.Break)
            : Read(Cell.Padded(cells, width));
    }

    private LogEntry? Read(string[] cells)
    {
        int sensor = 0;
        if (layout.Entity is { } entity && !entities.TryGetValue(cells[entity], out sensor))
        {
            return null;
        }

        // Loggers put a row of units under the header.
        if (isUnderHeader && IsRowOfUnits(cells))
        {
            return Tally(layout.Clock is null ? RowProblem.Comment : RowProblem.NoTime, null);
        }

        int empty = 0;
        for (int k = 0; k < layout.Values.Length; k++)
        {
            readings[k] = Sensors[sensor + k].Read(cells[layout.Values[k]], Line);
            empty += cells[layout.Values[k]].Length == 0 ? 1 : 0;
        }

        if (held is not null && empty == layout.Values.Length)
        {
            return null;
        }

        bool isMissing = readings.AsSpan(0, layout.Values.Length).Contains(SensorReader.Missing);
        if ((layout.Clock is { } clock ? clock.Read(cells, order) : 0) is not { } time)
        {
            string[] texts = Array.ConvertAll(layout.Clock!.Columns, column => cells[column]);
            return isMissing || texts.Any(text => SensorReader.IsAlwaysMissing(text) || text == "NaT")
                ? Tally(RowProblem.NoTime, LogEntry.Break)
                : throw new InputException(
                    $"line {Line}, column {layout.Clock.Name}: {Names.Quote(string.Join(' ', texts))} is not a time "
                        + "like those before it; correct it"
                        + (options.MayIgnoreTime ? ", or give --time none to take rows as they come" : "")
                );
        }

        if (GroupOf(cells) is not { } group)
        {
            return Tally(RowProblem.NoGroup, LogEntry.Break);
        }

        if (held is not null)
        {
            for (int k = 0; k < layout.Values.Length && held.TryGetValue(group, out int[]? before); k++)
            {
                readings[k] = cells[layout.Values[k]].Length == 0 ? before[k] : readings[k];
            }

            held[group] = [.. readings];
            isMissing = readings.AsSpan(0, layout.Values.Length).Contains(SensorReader.Missing);
        }

        int value = layout.Entity is null ? States.Find(readings) : LogEntry.ValueOf(sensor, readings[0]);
        LogEntry entry = new(time, group, value, Line);
        (Rows, withEmptyCells, isUnderHeader) = (Rows + 1, withEmptyCells + Math.Sign(empty), false);
        Hint.Observe(cells, entry);
        return isMissing ? Tally(RowProblem.MissingValue, entry) : entry;
    }

    private bool IsRowOfUnits(string[] cells) =>
        layout.Clock is { } clock
            ? !clock.Columns.Any(column => cells[column].Any(char.IsAsciiDigit))
            : layout.Sensors.Any(sensor => sensor.Edges.Length > 0)
                && !cells.Any(cell => Cell.IsNumber(Cell.Quantity(cell).Number));

    /// <summary>
    /// Whether a row is a comment. A row that starts with a cell such as #1 or #N/A is data, if the rest of it looks
    /// like data.
    /// </summary>
    private bool IsComment(Record row) =>
        row.Cells is [['#', ..] or ['%', ' ', ..] or ['/', '/', ..], ..]
        && !row.Cells.AsSpan().SequenceEqual(layout.Header)
        && (
            row.Cells.Length < layout.Needed
            || row.Width > layout.Header.Length
            || (
                layout.Clock is { } clock
                    ? clock.Read(row.Cells, order) is null
                    : row.Cells[0].Split(' ')[0] is "#" or "##" or "%" or "//"
            )
        );

    private int? GroupOf(string[] cells)
    {
        if (layout.Groups.Length == 0)
        {
            return 0;
        }

        // Spellings such as 1.1 and 1.10 are kept apart, because they may be different subjects.
        string[] parts = Array.ConvertAll(layout.Groups, column => Cell.WithoutPointZero(cells[column]));
        if (parts.Contains(""))
        {
            return null;
        }

        string name = string.Join('\0', parts);
        if (groups.TryAdd(name, groups.Count))
        {
            Limits.Require(groups.Count, MostGroups, "groups", "give --group a column whose values recur");
        }

        return groups[name];
    }

    /// <summary>Counts a problem on the current line, and returns <paramref name="result"/>.</summary>
    private LogEntry? Tally(RowProblem kind, LogEntry? result)
    {
        (long count, long first) = problems.GetValueOrDefault(kind, (0, Line));
        problems[kind] = (count + 1, first);
        return result;
    }
}
