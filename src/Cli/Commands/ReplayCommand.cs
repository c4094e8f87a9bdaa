namespace AoiiVerified.Cli;

/// <summary>aoii replay: computes the reference values for pulls that were chosen elsewhere.</summary>
internal sealed class ReplayCommand : EngineCommand
{
    private readonly Argument<string> file = Operand<string>("FILE", "Headers and pulls, or - for standard input.");
    private readonly Option<string?> start = StartOption("stationary|uniform|known:STATE|none");

    public ReplayCommand()
        : base(
            "replay",
            "Read headers and pulls, and write the trace with its answers filled in.",
            "aoii replay questions.jsonl --exact"
        )
    {
        file.Arity = ArgumentArity.ZeroOrOne;
        file.DefaultValueFactory = _ => "-";
        AddAll(file, start, Engine, InFractions);
    }

    protected override int Run(ParseResult call)
    {
        using TextInput input = TextInput.Open(call.GetRequiredValue(file), Terminal.Note);
        StartRule? rule = StartRuleOf(call, start);
        if (rule is { TakesFirstSlot: true })
        {
            throw new InputException(
                "--start first is only for verify; give the belief of slot 0 as the header's \"start\""
            );
        }

        TraceReader reader = new(input, Terminal.Note, questionsOnly: true, new HeaderOptions(rule));
        TraceHeader first = reader.NextHeader() ?? throw new InputException($"{input.Name}: it holds no trace");
        Write(call, output =>
        {
            for (TraceHeader? header = first; header is not null; header = reader.NextHeader())
            {
                TraceEngine engine = InputException.At(reader.Place, () => Start(call, output, header));
                while (reader.NextSlot() is { } slot)
                {
                    string? state = slot.State is { } known ? header.Scenario.States[known] : null;
                    InputException.At(reader.Place, () => engine.Write(slot.Pull, state, slot.Answers.Estimate));
                }
            }
        });
        return Exit.Success;
    }
}
