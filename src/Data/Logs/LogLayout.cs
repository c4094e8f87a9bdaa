namespace AoiiVerified.Data;

/// <summary>Which columns of a log hold its readings, its time and its groups.</summary>
internal sealed class LogLayout
{
    public LogLayout(TextInput input, FitOptions options, FitMessages messages)
    {
        string[] times = options.Time is null or FitOptions.NoTime ? [] : [options.Time];
        string?[] read = options.Entity is null
            ? [.. options.Sensors.Select(sensor => sensor.Name)]
            : [options.Entity, options.Value];
        string[] wanted = [.. read.OfType<string>(), .. options.Groups, .. times];
        int Found(string[] names) => wanted.Count(name => Position(names, name) >= 0);
        Table = Table.Open(input, options.Sheet, options.NoHeader ? null : Found, messages.Notes.Add);
        Groups = Array.ConvertAll(options.Groups, Find);
        Entity = options.Entity is null ? null : Find(options.Entity);
        int[] named = times is [string time]
            ? Array.ConvertAll(Position(Header, time) < 0 ? time.Split(',') : times, Find)
            : [];
        Values = Entity is null ? [.. options.Sensors.Select(sensor => Find(sensor.Name))] : FindValue(options.Value);
        int[] taken = [.. Values, .. Groups, .. new[] { Entity }.OfType<int>()];
        if (options.Time != FitOptions.NoTime)
        {
            Clock = ClockFinder.Find(Table, named, options.TimeFormat, Groups, taken, messages.Warnings.Add);
        }

        if (Clock is null && (options.Slot is not null || options.DateOrder is not null))
        {
            throw new InputException(
                "--slot and --dates need times, and no column was found to hold them; give --time"
            );
        }

        Others = [.. Enumerable.Range(0, Table.Header.Width).Except(taken).Except(Clock?.Columns ?? [])];
        Values =
            Values.Length > 0 ? Values
            : Others.Length == 1 ? Others
            : throw new InputException("it is not plain which column holds the readings; name it with --value");
        Others = [.. Others.Except(Values)];
        int last = Values.Concat(taken).Concat(Clock?.Columns ?? []).Max();
        bool endsInDate = Clock is { IsCalendar: true } && Clock.Columns.Contains(last);
        Needed = (endsInDate || IsRagged) && Table.Delimiter != DelimitedText.Spaces ? last + 1 : Table.Header.Width;
        Array.ForEach(Entity is null ? Values : [], RefuseSeries);
        Sensors = Entity is { } names ? FindEntities(names, options.Sensors) : options.Sensors;
    }

    public Table Table { get; }

    /// <summary>Whether rows with no header may end in remarks. A further comma could be a decimal one.</summary>
    public bool IsRagged => Table is { Header.Line: 0, Delimiter: not ',' };

    public string[] Header => Table.Header.Cells;

    public LogColumn[] Sensors { get; }

    /// <summary>The column of each sensor's readings. A long export has one column for all the sensors.</summary>
    public int[] Values { get; }

    /// <summary>In a long export, the column that names the sensor of each row.</summary>
    public int? Entity { get; }

    public int[] Groups { get; }

    public Clock? Clock { get; }

    /// <summary>
    /// The fewest cells that a row may have. It is usually the header's width. But if the last column in use is a date,
    /// a row may end there, because a valid date shows that the cells before it are in place. Home Assistant writes
    /// such rows for an entity with no attributes. A ragged row may end after the last column in use too.
    /// </summary>
    public int Needed { get; }

    /// <summary>The columns that are not used.</summary>
    public int[] Others { get; }

    private static int Position(string[] header, string name) =>
        Array.IndexOf(header, name) is >= 0 and int exact
            ? exact
            : Array.FindIndex(header, cell => cell.Equals(name, StringComparison.OrdinalIgnoreCase));

    private int Find(string name)
    {
        int position = Position(Header, name);
        InputException? fault =
            position >= 0 && Header.Count(cell => cell == Header[position]) == 1 ? null
            : position >= 0 ? new($"two columns are called {Names.Quote(name)}; rename one")
            : Table.SeemsHeaderless
                ? new(
                    $"there seems to be no header, so no column is called {Names.Quote(name)}; "
                        + "give --no-header and pick columns by position, as in --sensor 1"
                )
            : Names.Unknown("column", name, Header);
        return fault is null ? position : throw (Table.Header.Line > 0 ? fault.At($"line {Table.Header.Line}") : fault);
    }

    /// <summary>Refuses a column of lists of numbers, unless they recur, as patterns of bits do.</summary>
    private void RefuseSeries(int column)
    {
        static bool IsSeries(string cell) => Cell.Quantity(cell).Number.Split(' ', ',', ';').Count(Cell.IsNumber) > 4;
        string[] cells = [.. Table.FirstRows.SelectMany(row => row.Cells.Skip(column).Take(1))];
        if (2 * cells.Distinct().Count(IsSeries) > cells.Count(cell => cell != ""))
        {
            throw new InputException(
                $"each cell of column {Names.Quote(Header[column])} holds a whole series; "
                    + "save one row for each reading, as pandas' explode does"
            );
        }
    }

    private int[] FindValue(string? name) =>
        (name ?? Array.Find(["state", "value", "_value"], usual => Position(Header, usual) >= 0)) is { } value
            ? [Find(value)]
            : [];

    /// <summary>
    /// The sensors of a long export. They are those that the user asked for, which must occur in the log, or else all
    /// that occur, in order of name.
    /// </summary>
    private LogColumn[] FindEntities(int column, LogColumn[] asked)
    {
        IEnumerable<string> entities = Table
            .Rows()
            .Where(row => row.Cells.Length >= Needed && row.Cells is not [['#', ..], ..])
            .Select(row => row.Cells[column])
            .Where(name => name.Length > 0 && name != Header[column])
            .Distinct();
        if (asked.Length == 0)
        {
            string[] all = [.. entities.Take(Limits.Sensors + 1).Order(StringComparer.Ordinal)];
            Limits.Require(all.Length, Limits.Sensors, "entities", "pick some with --sensor");
            return Array.ConvertAll(all, name => new LogColumn(name, [], []));
        }

        HashSet<string> absent = [.. asked.Select(sensor => sensor.Name)];
        string[] others = [.. entities.TakeWhile(name => !absent.Remove(name) || absent.Count > 0)];
        return absent.Count == 0
            ? asked
            : throw Names.Unknown("entity", absent.First(), others).At("with --entity, --sensor names an entity");
    }
}
