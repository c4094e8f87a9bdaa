using AoiiVerified.Data;
using Fractions;

namespace AoiiVerified.Cli;

/// <summary><c>aoii fit</c>, which estimates a scenario from a log.</summary>
internal sealed class FitCommand : DataCommand
{
    private readonly Argument<string> file = Operand<string>(
        "FILE",
        "A log with named columns, as CSV, JSON Lines or .xlsx, or - for standard input."
    );
    private readonly Option<string[]> sensors = Repeatable(
        "--sensor",
        "COLUMN[:edge,edge]",
        "A column to use as a sensor, with edges to bin its numbers. A value on an edge goes up. Repeatable."
    );
    private readonly Option<string?> time = Text(
        "--time",
        "COLUMNS|none",
        "The column or columns that tell the time, or none to take rows as they come. The default is to look."
    );
    private readonly Option<string?> timeFormat = Text(
        "--time-format",
        "FORMAT",
        "How the time is written, in strptime's codes, as in '%d.%m.%Y %H:%M'. Columns are joined by spaces."
    );
    private readonly Option<string?> dates = Text(
        "--dates",
        "ORDER",
        "How to read a date such as 01/02/03: day-first, month-first or year-first."
    );
    private readonly Option<string[]> groups = Repeatable(
        "--group",
        "COLUMN",
        "A column that tells devices or subjects apart. No move is counted between them. Repeatable."
    );
    private readonly Option<bool> fleet = new("--fleet")
    {
        Description = "Write a fleet, with a source for each --group, in place of one scenario for them all.",
    };
    private readonly Option<int?> pulls = OptionalWhole("--pulls", "That fleet's pulls in a slot. The default is 1.");
    private readonly Option<string?> slot = Text(
        "--slot",
        "LENGTH",
        "Sample an uneven or change-only log this often, as in 30s, 5m or 1h. Each slot holds the latest value."
    );
    private readonly Option<string?> entity = Text(
        "--entity",
        "COLUMN",
        "The column that names each row's sensor in a long export. --sensor then picks among those. Needs --slot."
    );
    private readonly Option<string?> value = Text(
        "--value",
        "COLUMN",
        "The column of readings that goes with --entity. The default is state or value."
    );
    private readonly Option<string[]> missing = Repeatable(
        "--missing",
        "VALUE",
        "A value that marks a missing one, such as -999. Repeatable."
    );
    private readonly Option<bool> sparse = new("--sparse")
    {
        Description = "An empty cell means that the sensor has no new reading, and keeps its last one.",
    };
    private readonly Option<bool> noHeader = new("--no-header")
    {
        Description = "The first row is data, and the columns are called 1, 2 and so on.",
    };
    private readonly Option<string?> smoothing = Text(
        "--smoothing",
        "X",
        "A count added to every transition. The default is 0."
    );

    public FitCommand()
        : base(
            "fit",
            "Estimate a scenario or a fleet from a log.",
            "aoii fit log.csv --sensor mode --sensor temperature:40,70 --success 0.8 -o scenario.json"
        ) =>
        AddAll(
            file,
            sensors,
            time,
            timeFormat,
            dates,
            groups,
            fleet,
            pulls,
            slot,
            entity,
            value,
            missing,
            sparse,
            noHeader,
            Success,
            smoothing,
            Sheet,
            CodePage
        );

    protected override int Run(ParseResult call)
    {
        FitOptions options = new(
            Array.ConvertAll(call.GetValue(sensors) ?? [], LogColumn.Parse),
            Rho(call),
            Exact(call, smoothing) ?? Fraction.Zero
        )
        {
            Time = call.GetValue(time),
            TimeFormat = call.GetValue(timeFormat) is { } codes
                ? InputException.At(timeFormat.Name, () => new TimeFormat(codes))
                : null,
            Sparse = call.GetValue(sparse),
            DateOrder = call.GetValue(dates) is { } order ? FindOrder(order) : null,
            Groups = call.GetValue(groups) ?? [],
            Pulls =
                call.GetValue(fleet) ? call.GetValue(pulls) ?? 1
                : call.GetValue(pulls) is null ? null
                : throw new InputException("--pulls is for a fleet; add --fleet"),
            Slot = call.GetValue(slot) is { } length
                ? InputException.At(slot.Name, () => Duration.Parse(length))
                : null,
            Entity = call.GetValue(entity),
            Value = call.GetValue(value),
            Missing = call.GetValue(missing) ?? [],
            NoHeader = call.GetValue(noHeader),
            Sheet = call.GetValue(Sheet),
        };
        using TextInput input = Open(call, file);
        FitMessages messages;
        if (options.Pulls is null)
        {
            (Scenario scenario, messages) = LogFit.Read(input, options);
            Write(call, scenario);
        }
        else
        {
            (Fleet fitted, messages) = LogFit.ReadFleet(input, options);
            string text = fitted.ToJson();
            Write(call, output => output.Write(text));
        }

        messages.Notes.ForEach(note => Terminal.Note($"{input.Name}: {note}"));
        messages.Warnings.ForEach(warning => Terminal.Warning($"{input.Name}: {warning}"));
        messages.Summary.ForEach(line => Terminal.Tell($"{line.Label + ":", -16}{line.Text}"));
        return Exit.Success;
    }

    private static DateOrder FindOrder(string name) =>
        Array.IndexOf(LogFit.DateOrders, name) is >= 0 and int position
            ? (DateOrder)position
            : throw new InputException(
                $"--dates: {Names.Quote(name)} is not one of {string.Join(", ", LogFit.DateOrders)}"
            );
}
