using AoiiVerified.Model;
using Fractions;
using static DataTests.Fuzzer;

namespace DataTests;

/// <summary>
/// Given a damaged file, every reader gives a result or an error that names the file. It never throws any other
/// exception, and never hangs. For a longer search: <c>AOII_DAMAGE=20000 dotnet test tests/Data --filter Damage</c>.
/// </summary>
public sealed class DamageTests
{
    /// <summary>The damaged copies of each file, in the tests that are not sweeps.</summary>
    private const int Copies = 60;

    [Fact(DisplayName = "Damaged scenarios (sweep)")]
    public Task Scenarios() =>
        Sweep(["examples/scenarios/four-states.json", "tests/saved/scenario-1.json"], 1500, input =>
            ScenarioReader.Read(input, null).ToJson()
        );

    [Fact(DisplayName = "Damaged traces, and the reports on them (sweep)")]
    public Task TracesAndTheirReports() =>
        Sweep(
            ["vectors/paper-example.jsonl", "vectors/paper-example.exact.jsonl", "tests/saved/trace-1.jsonl"],
            200,
            input =>
            {
                var report = Traces.Verify(input, strict: false);
                Assert.All(report.Errors, error => Assert.True(NamesTheFile(error), error));
                Assert.NotEmpty(report.ToJUnit());
                Assert.NotEmpty(report.ToJson());
            }
        );

    [Fact(DisplayName = "Damaged fleets, and their traces and bounds (sweep)")]
    public async Task Fleets()
    {
        await Sweep(["tests/saved/fleet-1.json"], 500, input => FleetFile.Read(input, null, null).ToJson());
        await Sweep(["tests/saved/bound-1.json"], 300, input => BoundFile.Read(input, null).ToJson());
        await Sweep(["tests/saved/fleet-trace-1.jsonl"], 200, input => Traces.VerifyFleet(input, strict: false));
    }

    [Fact(DisplayName = "Damaged networks (sweep)")]
    public Task Networks() =>
        Sweep(["tests/saved/network-1.json"], 200, input => _ = new TerminalCostNetwork(NetworkFile.Read(input)));

    [Fact(DisplayName = "Damaged long logs (sweep)")]
    public Task LongLogs() =>
        Sweep(["examples/data/machine-log.csv"], 300, input =>
            FitScenario(input, "--sensor mode --sensor temperature:40,70")
        );

    [Fact(DisplayName = "Damaged plain matrices (sweep)")]
    public Task PlainMatrices()
    {
        string[] files = ["clean.csv", "spreadsheet.csv", "matlab.txt", "percent.csv", "savetxt.txt"];
        return Sweep(files.Select(file => $"tests/inputs/{file}"), 800, input => Import(input, new([], Fraction.One)));
    }

    [Theory]
    [InlineData("logs/panel.csv", "--group unit")]
    [InlineData("logs/change-only.csv", "--entity entity_id --slot 1m")]
    [InlineData("logs/newest-first.csv", "")]
    [InlineData("logs/newest-first-epoch.csv", "--slot 30s")]
    [InlineData("logs/records.jsonl", "")]
    [InlineData("logs/row-names.csv", "")]
    [InlineData("logs/short-row.txt", "--sensor temperature:20")]
    [InlineData("logs/no-header.txt", "--no-header --sensor 1")]
    [InlineData("tools/cycle-records.json", "")]
    [InlineData("tools/sheets.xlsx", "--sheet Split")]
    public Task LogsOfEachKind(string file, string arguments) =>
        Survives($"tests/inputs/{file}", Copies, (input, _) => FitScenario(input, arguments));

    [Theory]
    [InlineData("matrices/edges.csv")]
    [InlineData("matrices/sparse.mtx")]
    [InlineData("matrices/array.npy")]
    [InlineData("matrices/book.xlsx")]
    [InlineData("matrices/crosstab.csv")]
    [InlineData("matrices/knitr.txt")]
    [InlineData("matrices/numpy2.txt")]
    [InlineData("matrices/spaced-labels.txt")]
    [InlineData("matrices/twelve-matlab.txt")]
    [InlineData("tools/twelve-pandas.txt")]
    [InlineData("tools/symmetric.mtx")]
    [InlineData("tools/three-octave.txt")]
    [InlineData("tools/r.rda")]
    public Task MatricesOfEachKind(string file) =>
        Survives($"tests/inputs/{file}", Copies, (input, random) =>
            Import(input, new([], Fraction.One, Normalize: random.Next(2) == 0, Transpose: random.Next(5) == 0))
        );

    [Theory]
    [InlineData("pandas.csv")]
    [InlineData("octave.csv")]
    [InlineData("write-table.txt")]
    public Task RunTables(string file) =>
        Survives($"tests/inputs/runs/{file}", Copies, (input, _) => ReadRun(input, null));

    [Fact]
    public Task BeliefArrays() =>
        Survives("tests/inputs/runs/belief-fortran.npy", Copies, (input, _) =>
            ReadRun(Piped(Bytes("runs/no-belief.csv")), input)
        );

    /// <summary>Tries so many copies of each file under AOII_THOROUGH=1, and otherwise a fifth as many.</summary>
    private static async Task Sweep(IEnumerable<string> paths, int copies, Action<TextInput> read)
    {
        foreach (string path in paths)
        {
            await Survives(path, Thorough ? copies : copies / 5, (input, _) => read(input));
        }
    }

    private static void Import(TextInput input, ImportOptions options) => MatrixImport.Read(input, options, _ => { });

    private static void ReadRun(TextInput table, TextInput? beliefs) =>
        Traces.Slots(
            RunTable.Open(table, new(RunTableTests.Weather, Estimator.Map, 1), new(null, "NaN", beliefs), null)
        );
}
