using System.Globalization;

namespace AoiiVerified.Data;

/// <summary>What the user says about a simulator's table, because the table itself cannot show it.</summary>
/// <param name="IndexFrom">Whether its numbers are indexes or names, or null to work that out.</param>
/// <param name="Erasure">An observation that marks an erasure, as an empty cell always does.</param>
/// <param name="Belief">An .npy file of the beliefs. The caller closes it.</param>
/// <param name="Start">The belief of slot 0, for a run that has none of its own.</param>
/// <param name="IdlesAtZero">Whether sensor 0 is idling, or null to work that out.</param>
internal sealed record RunOptions(
    Coding? IndexFrom = null,
    string? Erasure = null,
    TextInput? Belief = null,
    StartRule? Start = null,
    bool? IdlesAtZero = null
);

/// <summary>
/// The entry point of <c>aoii verify</c> for a simulator's table. It presents the table as a trace: each row is a slot,
/// and the columns are the trace's keys. A new trace begins wherever t starts again.
/// </summary>
/// <remarks>
/// The table is read twice. The first pass decides whether its numbers are names or indexes, and the second gives the
/// slots.
/// </remarks>
internal sealed class RunTable : ISlotSource
{
    private readonly TraceHeader header;
    private readonly Scenario scenario;
    private readonly Table table;
    private readonly RunColumns columns;
    private readonly Codebook codes;
    private readonly BeliefLayout layout;
    private readonly BeliefArray? beliefs;
    private readonly IEnumerator<(long Slot, Record Row)> rows;
    private readonly TextInput input;
    private readonly StartRule? rule;
    private long line;
    private bool hasRow;
    private bool inRun;
    private long slots;

    private RunTable(TextInput input, Table? part, TraceHeader header, RunOptions options, Action<string>? note)
    {
        void Note(string message) => note?.Invoke($"{input.Name}: {message}");
        (this.input, this.header, scenario, rule) = (input, header, header.Scenario, options.Start);
        table = part ?? Table.Open(input, null, RunColumns.Found, Note);
        columns = new RunColumns(table, scenario, Note);
        codes = new Codebook(scenario, columns, options);
        line = table.Header.Line;
        RequireUsableColumns(options);
        (long count, long runs, List<double[]> firstBeliefs) = Survey(Note);
        codes.Settle(Note);
        layout = columns.IsBeliefFlat
            ? BeliefLayout.Find(scenario, firstBeliefs, Note)
            : BeliefLayout.Of(scenario, false);
        if (options.Belief is { } file)
        {
            beliefs = UserFile.WithFileName(file, () =>
                new BeliefArray(file, scenario, count, runs, message => note?.Invoke($"{file.Name}: {message}"))
            );
        }

        rows = NumberedRows().GetEnumerator();
        hasRow = rows.MoveNext();
    }

    public string Name => input.Name;

    public string Place => $"{Name}, line {line}";

    /// <summary>Whether an unread file is a table, and not a trace in JSON. The file stays unread.</summary>
    public static bool IsTable(TextInput input)
    {
        if (input.PeekBytes(1) is [(byte)'{'])
        {
            return false;
        }

        // Dropping zero bytes and byte-order marks leaves the ASCII text, whatever the encoding.
        string start = string.Concat(
            input.PeekBytes(4096).ToArray().Where(b => b is > 0 and < 128).Select(b => (char)b)
        );
        string[] lines = start.Split(
            ['\n', '\r'],
            StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries
        );
        return start.StartsWith("PK\u0003\u0004", StringComparison.Ordinal)
            || (lines.Length > 0 && !lines.Any(text => text is ['{', ..] or ['/', '/', ..] || JsonRecords.Start(text)));
    }

    /// <summary>Makes the first pass over a table, and refuses the table if it could be read in two ways.</summary>
    /// <remarks>With <paramref name="part"/>, it reads those rows of the file, which are one source's.</remarks>
    public static RunTable Open(
        TextInput input,
        TraceHeader header,
        RunOptions options,
        Action<string>? note,
        Table? part = null
    ) => UserFile.WithFileName(input, () => new RunTable(input, part, header, options, note));

    public TraceHeader? NextHeader()
    {
        while (NextSlot() is not null) { }

        (inRun, slots) = (hasRow, 0);
        return hasRow ? header.WithStart(InputException.At($"{Name}, line {rows.Current.Row.Line}", ReadStart)) : null;
    }

    public Slot? NextSlot()
    {
        while (inRun && hasRow && rows.Current.Slot is long number && (slots == 0 || number > slots))
        {
            Record row = rows.Current.Row;
            line = row.Line;
            Slot? slot = number == 0 ? null : InputException.At(Place, () => Read(number, row));
            (slots, hasRow) = (number, UserFile.WithFileName(input, rows.MoveNext));
            if (slot is not null)
            {
                return slot;
            }
        }

        return null;
    }

    private void RequireUsableColumns(RunOptions options)
    {
        bool hasBelief = columns.Belief.Length > 0;
        string? fault =
            hasBelief && options.Belief is not null ? "the belief is given twice, as columns and by --belief"
            : header.Depth == 0 && (columns.ActionValues.Length > 0 || columns.Has("choice"))
                ? "action values and choices need the depth of their look-ahead; give --depth"
            : header.EstimatesGiven && !columns.Has("estimate") ? "estimates that are given need a column \"estimate\""
            : null;
        if (fault is not null)
        {
            throw new InputException(fault);
        }
    }

    /// <summary>The first pass. It counts the slots and runs, and shows every row to the codebook.</summary>
    private (long Slots, long Runs, List<double[]> FirstBeliefs) Survey(Action<string> note)
    {
        (long count, long runs, List<double[]> firstBeliefs) = (0, 0, []);
        foreach ((long slot, Record row) in NumberedRows())
        {
            if (count == 0 && slot == 0)
            {
                note($"line {row.Line} has no sensor, so it was read as slot 0, the start");
            }
            else if (count == 0 && Cell.Approximate(columns.Text(row, "t")) == 0)
            {
                note(
                    $"t starts at 0, but line {row.Line} has a sensor, so it was read as slot 1, after the first pull; "
                        + "if it is the start, empty its sensor and observation"
                );
            }

            codes.Survey(row, hasPull: slot > 0);
            if (slot > 0)
            {
                (count, runs) = (count + 1, runs + (slot == 1 ? 1 : 0));
                if (columns.IsBeliefFlat && count <= BeliefLayout.Sampled(scenario))
                {
                    firstBeliefs.Add(InputException.At($"line {row.Line}", () => BeliefCells(row)));
                }
            }
        }

        return count > 0 ? (count, runs, firstBeliefs) : throw new InputException("the table has no slots to check");
    }

    /// <summary>
    /// Each row with the number of its slot. A run starts wherever t returns to its first value: at slot 0 if that row
    /// has no pull, and otherwise at slot 1.
    /// </summary>
    private IEnumerable<(long Slot, Record Row)> NumberedRows()
    {
        (double? first, double next, long slot) = (null, 0, -1);
        foreach (Record row in table.DataRows())
        {
            double? t = columns.Has("t") ? Cell.Approximate(columns.Text(row, "t")) ?? double.NaN : null;
            bool starts =
                slot < 0
                    ? t is null or 0 or 1 || rule is { TakesFirstSlot: true }
                    : t is not null && t == first && slot > 0;
            if (!starts && t is not null && (slot < 0 || t != next))
            {
                throw new InputException(
                    $"line {row.Line}: t is {Names.Quote(columns.Text(row, "t"))}, "
                        + $"but {(slot < 0 ? "0 or 1" : $"{next}")} comes next; "
                        + "every slot needs a row, in order from the start"
                        + (
                            slot < 0 && t > 1 ? StartRule.UnlessFirst
                            : header.Source is not null ? ", also where the source was idle, and one run after another"
                            : ""
                        )
                );
            }

            slot =
                !starts ? slot + 1
                : codes.HasNoPull(row) ? 0
                : 1;
            (first, next) = (first ?? t, (t ?? 0) + 1);
            yield return (slot, row);
        }
    }

    private Slot Read(long slot, Record row)
    {
        Pull pull = codes.Pull(row);
        Answers answers = new()
        {
            ObservationProbability = Number(row, "observationProbability"),
            ActionValues =
                columns.ActionValues.Length == 0
                    ? null
                    : scenario
                        .Actions.Zip(columns.ActionValues)
                        .ToDictionary(
                            value => value.First.Name,
                            value => Number(row.Cells[value.Second], value.Second)
                        ),
            Choice = codes.Find(row, "choice") is { } choice ? scenario.Actions[choice].Name : null,
            Estimate = codes.Find(row, "estimate") is { } estimate ? scenario.States[estimate] : null,
            ExpectedAoii = Number(row, "expectedAoii"),
            Belief = columns.Belief.Length > 0 ? layout.Rows(BeliefCells(row)) : beliefs?.Next(),
        };
        return header.EstimatesGiven && answers.Estimate is null
            ? throw new InputException("column \"estimate\": the cell is empty")
            : new Slot(slot, pull, answers, codes.Find(row, "state"), Number(row, "aoii"), row.Line);
    }

    /// <summary>The start of the run that begins at the current row, from its row for slot 0 if it has one.</summary>
    private TraceStart? ReadStart()
    {
        (long slot, Record row) = rows.Current;
        bool Given(string key) => slot == 0 && !Codebook.IsPlaceholder(columns.Text(row, key));
        int? State(string key) => Given(key) ? codes.Find(row, key) : null;

        double[][]? belief =
            slot == 0 && columns.Belief.Any(column => !Codebook.IsPlaceholder(row.Cells[column]))
                ? layout.Rows(BeliefCells(row))
                : beliefs?.Start(isExpected: slot == 0 || rule is not null);
        bool hasAges = belief?.Any(ages => ages.AsSpan(1).ContainsAnyExcept(0)) == true;
        return !hasAges && Given("expectedAoii") && Number(row, "expectedAoii") != 0
            ? throw new InputException("this is slot 0, and its expectedAoii is not 0, so it needs a belief with ages")
            : StartRule.Resolve(
                scenario,
                belief is null ? null : TraceStart.Exact(scenario, belief),
                rule,
                new SlotZero(false, State("estimate"), State("state"), Given("aoii") ? Number(row, "aoii") : null)
            );
    }

    private double[] BeliefCells(Record row) =>
        [
            .. columns
                .BeliefTexts(row, scenario.States.Count * (scenario.AgeCap + 1))
                .Select((text, k) => Number(text, columns.Belief[columns.IsBeliefOneCell ? 0 : k])),
        ];

    private double? Number(Record row, string key) =>
        columns.Has(key) ? Number(columns.Text(row, key), columns.Position(key)) : null;

    // An empty cell is refused, and not taken as an answer left out. pandas and R write NaN as an empty cell, so a run
    // that broke down into NaN would otherwise pass.
    private double Number(string cell, int column) =>
        double.TryParse(Cell.Plain(cell), NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            ? value
            : cell.ToLowerInvariant() switch
            {
                "inf" => double.PositiveInfinity,
                "-inf" => double.NegativeInfinity,
                _ => InputException.At($"column {Names.Quote(columns.Name(column))}", () =>
                    cell is "" or "NA"
                        ? throw new InputException(
                            "the cell is empty, which is how pandas and R write NaN; give a number in every slot"
                        )
                        : Numbers.ParseRounded(cell)
                ),
            };
}
