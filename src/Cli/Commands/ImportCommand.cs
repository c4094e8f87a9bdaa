using AoiiVerified.Data;

namespace AoiiVerified.Cli;

/// <summary><c>aoii import</c>, which makes a scenario from a transition matrix.</summary>
internal sealed class ImportCommand : DataCommand
{
    private readonly Argument<string> file = Operand<string>(
        "FILE",
        "A transition matrix or edge list, as text, .xlsx, .npy or MatrixMarket, or - for standard input."
    );
    private readonly Option<string[]> sensors = Repeatable(
        "--sensor",
        "NAME=r1,r2,...",
        "A sensor and its reading of each state. Repeatable. The default is one that reads the state."
    );
    private readonly Option<bool> normalize = new("--normalize")
    {
        Description = "Divide each row by its sum, as for counts.",
    };
    private readonly Option<bool> transpose = new("--transpose")
    {
        Description = "The file has one column for each state left, not one row.",
    };

    public ImportCommand()
        : base(
            "import",
            "Make a scenario from a matrix file.",
            "aoii import matrix.csv --sensor warm=no,yes,yes --sensor hot=no,no,yes --success 0.8 -o scenario.json"
        ) => AddAll(file, sensors, Success, normalize, transpose, Sheet, CodePage);

    protected override int Run(ParseResult call)
    {
        Sensor[] given = Array.ConvertAll(call.GetValue(sensors) ?? [], text =>
            InputException.At($"--sensor {text}", () =>
                text.Split('=', 2) is [string name, string reads]
                    ? new Sensor(name.Trim(), reads.Split(',', StringSplitOptions.TrimEntries))
                    : throw new InputException("write NAME=r1,r2,... with one reading for each state")
            )
        );
        ImportOptions options = new(given, Rho(call), call.GetValue(normalize), call.GetValue(transpose))
        {
            Sheet = call.GetValue(Sheet),
        };
        using TextInput input = Open(call, file);
        Write(call, MatrixImport.Read(input, options, Terminal.Note));
        return Exit.Success;
    }
}
