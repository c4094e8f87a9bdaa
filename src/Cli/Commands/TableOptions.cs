using AoiiVerified.Data;

namespace AoiiVerified.Cli;

/// <summary>The options for verifying a simulator's table. They give what a JSON trace has in its header.</summary>
internal sealed class TableOptions
{
    private readonly Option<string?> indexFrom = new("--index-from")
    {
        Description = "Where a table's indexes start, or none if its numbers are names.",
        HelpName = "0|1|none",
    };
    private readonly Option<string?> erasure = new("--erasure")
    {
        Description = "The observation that marks an erasure in a table, such as -1. An empty cell always does.",
        HelpName = "CODE",
    };
    private readonly Option<string?> belief = new("--belief")
    {
        Description = "A table's beliefs, as an array of slots by states by ages.",
        HelpName = "FILE.npy",
    };
    private readonly Option<string?> estimator = new("--estimator")
    {
        Description = "The rule for a table's estimates. The default is map.",
        HelpName = string.Join('|', [.. EstimatorNames.All, TraceHeader.Given]),
    };
    private readonly Option<int?> depth = AoiiCommand.OptionalWhole(
        "--depth",
        "The look-ahead of a table's action values and choices. The default is that of --policy."
    );
    private readonly Option<string?> policy = new("--policy")
    {
        Description = "The policy that chose a table's sensors, such as mpc:2. The claim is checked.",
        HelpName = "NAME",
    };

    public Option[] All => [indexFrom, erasure, belief, estimator, depth, policy];

    /// <summary>Opens a table or a JSON trace, whichever it is, and hands it to <paramref name="read"/>.</summary>
    /// <param name="call">The command line.</param>
    /// <param name="input">The file.</param>
    /// <param name="scenario">The scenario, which a table must have. A JSON trace is not compared with it here.</param>
    /// <param name="given">The values of --start and --budget.</param>
    /// <param name="read">Reads the slots.</param>
    public void Read(
        ParseResult call,
        TextInput input,
        Scenario? scenario,
        HeaderOptions given,
        Action<ISlotSource> read
    )
    {
        void Hand(ISlotSource source) =>
            read(given.Start is { TakesFirstSlot: true } ? new AfterBurnIn(source, Terminal.Note) : source);

        if (!RunTable.IsTable(input))
        {
            RefuseForJson(call, input);
            Hand(new TraceReader(input, Terminal.Note, options: given));
            return;
        }

        TraceHeader header = InputException.At(input.Name, () =>
            Header(call, scenario ?? throw new InputException("this is no JSON trace; a table needs --scenario"))
                .WithBudget(given.Share)
        );
        using TextInput? beliefs = call.GetValue(belief) is { } array ? TextInput.Open(array) : null;
        RunOptions options = new(IndexFrom(call), call.GetValue(erasure), beliefs, given.Start);
        Hand(RunTable.Open(input, header, options, Terminal.Note));
    }

    /// <summary>Reads a fleet's table, or its JSON trace if no fleet is given.</summary>
    public FleetRun[] ReadFleet(ParseResult call, TextInput input, Fleet? fleet, StartRule? start)
    {
        if (fleet is null)
        {
            RefuseForJson(call, input);
        }

        FleetRun[] runs = fleet is null
            ? [.. FleetTraceFile.Read(input, Terminal.Note, start)]
            : ReadFleetTable(call, input, fleet, start);
        return start is { TakesFirstSlot: true }
            ? InputException.At(input.Name, () => Array.ConvertAll(runs, run => run.FromFirstSlot()))
            : runs;
    }

    private FleetRun[] ReadFleetTable(ParseResult call, TextInput input, Fleet fleet, StartRule? start)
    {
        string rule = call.GetValue(estimator) ?? EstimatorNames.Of(Estimator.Map);
        FleetHeader header = InputException.At(input.Name, () =>
            new FleetHeader(
                call.GetValue(belief) is null
                    ? fleet
                    : throw new InputException("--belief is not for a fleet; put the beliefs in the table"),
                rule == TraceHeader.Given ? null : EstimatorNames.Parse(rule),
                call.GetValue(policy) is { } name ? PolicyName.ParseForFleet(name) : null,
                call.GetValue(depth) ?? 0
            )
        );
        RunOptions options = new(IndexFrom(call), call.GetValue(erasure), Start: start);
        return FleetTable.Read(input, header, options, Terminal.Note);
    }

    private void RefuseForJson(ParseResult call, TextInput input)
    {
        if (Array.Find(All, option => call.GetResult(option) is not null) is { } stray)
        {
            string fault = input.Lines().All(string.IsNullOrWhiteSpace)
                ? "it is empty"
                : $"{stray.Name} is for tables, and this is a JSON trace";
            throw new InputException($"{input.Name}: {fault}");
        }
    }

    private Coding? IndexFrom(ParseResult call) =>
        call.GetValue(indexFrom) switch
        {
            null => null,
            "0" => Coding.FromZero,
            "1" => Coding.FromOne,
            "none" => Coding.Names,
            string other => throw new InputException($"--index-from: {Names.Quote(other)} is not one of 0, 1, none"),
        };

    private TraceHeader Header(ParseResult call, Scenario scenario)
    {
        PolicyName? claim = call.GetValue(policy) is { } name ? PolicyName.Parse(name) : null;
        string? rule = call.GetValue(estimator);
        return new TraceHeader(
            scenario,
            rule is null or TraceHeader.Given ? Estimator.Map : EstimatorNames.Parse(rule),
            call.GetValue(depth) ?? claim?.Depth ?? 0,
            claim,
            estimatesGiven: rule == TraceHeader.Given
        );
    }
}
