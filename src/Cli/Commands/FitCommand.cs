using AoiiVerified.Data;
using Fractions;

namespace AoiiVerified.Cli;

internal sealed class FitCommand : DataCommand
{
    private readonly Argument<string> file = Operand<string>(
        "FILE",
        "A CSV log with a header and one row a slot, oldest first, or - for standard input."
    );
    private readonly Option<string[]> sensors = Repeatable(
        "--sensor",
        "COLUMN[:edge,edge]",
        "A column to use as a sensor, with edges to bin its numbers. A value on an edge goes up. Repeatable."
    );
    private readonly Option<string?> smoothing = Text(
        "--smoothing",
        "X",
        "A count added to every transition. The default is 0."
    );

    public FitCommand()
        : base(
            "fit",
            "Estimate a scenario from a log.",
            "aoii fit log.csv --sensor mode --sensor temperature:40,70 --success 0.8 -o scenario.json"
        )
    {
        sensors.Required = true;
        AddAll(file, sensors, Success, smoothing, CodePage);
    }

    protected override int Run(ParseResult call)
    {
        LogColumn[] columns = Array.ConvertAll(call.GetRequiredValue(sensors), text => new LogColumn(text));
        return Convert(call, call.GetRequiredValue(file), (input, success) =>
            LogFit.Read(input, columns, success, Exact(call, smoothing) ?? Fraction.Zero, Terminal.Warning)
        );
    }
}
