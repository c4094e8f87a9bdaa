using System.Text.RegularExpressions;

namespace AoiiVerified.Data;

/// <summary>
/// The entry point of <c>aoii verify</c> for a fleet's table. Its column "source" divides the rows, and each source's
/// rows are then read as a <see cref="RunTable"/>. So the sources' rows may be mixed in any way.
/// </summary>
internal static class FleetTable
{
    private const string EveryRow =
        "every source needs a row in every slot, with the sensor \"idle\" where it was not pulled";

    /// <summary>The runs of a table. A new one begins wherever each source's t starts again.</summary>
    public static FleetRun[] Read(TextInput input, FleetHeader header, RunOptions options, Action<string> note)
    {
        HashSet<string> noted = [];
        void NoteOnce(string message)
        {
            if (noted.Count < 20 && noted.Add(Regex.Replace(message, "line [0-9]+", "")))
            {
                note(message);
            }
        }

        Table[] parts = UserFile.WithFileName(input, () =>
            Divide(input, header.Fleet, options.IndexFrom, message => note($"{input.Name}: {message}"))
        );

        // A source that is never pulled cannot show what its codes mean, so all the sources are looked at together.
        options = options with { IdlesAtZero = Codebook.ShowsIdleAtZero(parts.SelectMany(Pulls), options.Erasure) };
        IEnumerable<(Scenario, string, string)> Pulls(Table part, int source) =>
            (RunColumns.IndexOf(part.Header.Cells, "sensor"), RunColumns.IndexOf(part.Header.Cells, "observation"))
                is (>= 0 and int sensor, >= 0 and int seen)
                ? part.DataRows()
                    .Select(row =>
                        (header.Fleet.Alone[header.Fleet.KindOfSource[source]], row.Cells[sensor], row.Cells[seen])
                    )
                    .Distinct()
                : [];

        List<(TraceStart?, Slot[])>[] runs =
        [
            .. parts.Select(
                (part, source) =>
                    InputException.At($"source {Names.Quote(header.Fleet.SourceNames[source])}", () =>
                        Runs(RunTable.Open(input, header.Of(source), options, NoteOnce, part))
                    )
            ),
        ];
        return
        [
            .. Enumerable
                .Range(0, runs.Max(own => own.Count))
                .Select(run =>
                    InputException.At(run == 0 ? input.Name : $"{input.Name}, trace {run + 1}", () =>
                        new FleetRun(header, Array.ConvertAll(runs, own => run < own.Count ? own[run] : (null, [])))
                    )
                ),
        ];
    }

    private static Table[] Divide(TextInput input, Fleet fleet, Coding? coding, Action<string> note)
    {
        Table table = Table.Open(input, null, RunColumns.Found, note);
        string[] names = table.Header.Cells;
        int column = names
            .Index()
            .Where(name => Cell.Key(name.Item).Equals("source", StringComparison.OrdinalIgnoreCase))
            .ToArray()
            is [var only]
            ? only.Index
            : throw new InputException(
                $"a fleet's table needs one column \"source\"; the columns are {Names.List(names)}"
            );

        long numbers = 0;
        List<Record> rows = [];
        foreach (Record row in table.DataRows())
        {
            // A cell held as text takes the room of several numbers.
            FleetRun.RequireFits(numbers += 40 + row.Cells.Sum(cell => 4L + (cell.Length / 4)));
            rows.Add(row);
        }

        Func<string, int?> find = Lookup(fleet, [.. rows.Select(row => row.Cells[column]).Distinct()], coding, note);
        ILookup<int, Record> bySource = rows.ToLookup(row =>
            find(row.Cells[column])
            ?? throw Names.Unknown("source", row.Cells[column], fleet.SourceNames).At($"line {row.Line}")
        );

        RequireOneEnd(names, bySource, fleet);

        // Sources with other states or sensors leave each other's columns empty.
        int[] ColumnsOf(int source) =>
            [
                .. Enumerable
                    .Range(0, names.Length)
                    .Where(at =>
                        at != column
                        && (
                            !RunColumns.IsOfFamily(names[at])
                            || bySource[source].Any(row => row.Cells[at] is not ("" or "NA"))
                        )
                    ),
            ];
        return
        [
            .. fleet.SourceNames.Select(
                (name, source) =>
                    bySource.Contains(source)
                        ? table.Part(bySource[source], ColumnsOf(source))
                        : throw new InputException($"source {Names.Quote(name)} has no rows")
            ),
        ];
    }

    /// <summary>
    /// Each source's slots are counted from its own first row, so one whose t is shifted would be realigned unseen.
    /// </summary>
    private static void RequireOneEnd(string[] names, ILookup<int, Record> bySource, Fleet fleet)
    {
        int t = RunColumns.IndexOf(names, "t");
        IGrouping<int, Record>[] ends =
            t < 0 ? [] : [.. bySource.DistinctBy(rows => Cell.Approximate(rows.Last().Cells[t]))];
        if (ends is [var first, var second, ..])
        {
            string End(IGrouping<int, Record> rows) =>
                $"{Names.Quote(fleet.SourceNames[rows.Key])} ends at t = {Names.Quote(rows.Last().Cells[t])}";
            throw new InputException($"source {End(first)}, but {End(second)}; {EveryRow}");
        }
    }

    /// <summary>
    /// Reads the column's cells as names, or else as indexes. Every source has rows, so the indexes show whether they
    /// start at 0 or at 1.
    /// </summary>
    private static Func<string, int?> Lookup(Fleet fleet, string[] cells, Coding? given, Action<string> note)
    {
        Vocabulary sources = new("source", fleet.SourceNames);
        Coding[] fitting =
        [
            .. new[] { Coding.Names, Coding.FromZero, Coding.FromOne }.Where(coding =>
                Array.TrueForAll(cells, cell => sources.Find(cell, coding) is not null)
            ),
        ];
        if (
            fitting is [Coding.Names, Coding index]
            && given is null
            && !sources.NamesAreIndexes(index)
            && cells.Length == fleet.Size
        )
        {
            throw new InputException(
                "the numbers in column \"source\" could be names or indexes; "
                    + $"give --index-from none if they are names, or else --index-from {(int)index}"
            );
        }

        Coding chosen = given is { } own && fitting.Contains(own) ? own : fitting.FirstOrDefault(Coding.Names);
        if (chosen != Coding.Names)
        {
            note($"a source is given by its index: {sources.Legend(chosen)}");
        }

        Dictionary<string, int?> found = cells.ToDictionary(cell => cell, cell => sources.Find(cell, chosen));
        return cell => found[cell];
    }

    private static List<(TraceStart?, Slot[])> Runs(RunTable table)
    {
        List<(TraceStart?, Slot[])> runs = [];
        while (table.NextHeader() is { } header)
        {
            List<Slot> slots = [];
            while (table.NextSlot() is { } slot)
            {
                slots.Add(slot);
            }

            runs.Add((header.Start, [.. slots]));
        }

        return runs;
    }
}
