namespace Snapshots;

/// <summary>What each command prints, errors included.</summary>
public sealed class CommandTests : Workspace
{
    [Fact]
    public Task Help()
    {
        Record(
            0,
            [
                "--help",
                .. "check verify trace replay compare train show import fit"
                    .Split(' ')
                    .Select(command => $"{command} --help"),
            ]
        );
        Record(2, "frobnicate", "compare", "compare fire-freeze --polcy random", "show fire-freeze --format yaml");
        return ApproveTranscript();
    }

    [Fact]
    public Task Compare()
    {
        File.WriteAllText(In("split.json"), Run("import -", "1,0,0\n0,1,0\n0.5,0.5,0").Output);
        Record(
            0,
            "compare fire-freeze --slots 20000",
            "compare grid:3x3 --slots 4000 --policy mpc:1 --policy fixed:x --success 0.2,1 --estimator map,age-aware",
            "compare fire-freeze --slots 4000 --policy random --success 0.2 --age-cap none --format json",
            "compare priced.json --slots 4000 --policy round-robin --policy mpc:3",
            "compare priced.json --slots 4000 --policy mpc:3 --success 0.5 --format csv",
            "compare grid:3x3 --slots 4000 --policy mpc:1 --policy rl-mpc:1 --network network-1.json",
            "compare split.json --slots 100 --policy random"
        );
        Record(
            2,
            "compare nowhere.json",
            "compare fire-freeze --policy greedy",
            "compare fire-freeze --policy fixed:fir",
            "compare fire-freeze --success 80",
            "compare fire-freeze --slots 1",
            "compare fire-freeze --shard 0/2",
            "compare fire-freeze --plot missing/plot.svg",
            "compare grid:3x3 --policy rl-mpc:1 --network network-1.json --success 0.5"
        );
        return ApproveTranscript();
    }

    [Fact]
    public Task Limits()
    {
        Record(
            2,
            "compare grid:100000x100000",
            "compare fire-freeze --policy mpc:40",
            "compare fire-freeze --policy mpc:12",
            "compare fire-freeze --success 1e-999999999",
            "compare fire-freeze --age-cap 1000000",
            "show grid:30x30 --format pomdp"
        );
        return ApproveTranscript();
    }

    [Fact]
    public Task TraceAndReplay()
    {
        string header = Run("trace four-states.json --policy random --depth 2 --slots 1").Output.Split('\n')[0];
        File.WriteAllLines(
            In("questions.jsonl"),
            [header, """{"sensor": "first", "observation": null}""", """{"sensor": "first", "observation": "b"}"""]
        );
        File.WriteAllLines(In("impossible.jsonl"), [header, """{"sensor": "first", "observation": "b"}"""]);
        Record(
            0,
            "trace four-states.json --slots 3",
            "trace four-states.json --slots 3 --exact",
            "replay questions.jsonl --exact",
            "replay questions.jsonl --engine spec"
        );
        Record(
            2,
            "replay impossible.jsonl -o out.jsonl",
            "trace fire-freeze --exact --engine model",
            "trace fire-freeze --age-cap none"
        );
        Assert.False(File.Exists(In("out.jsonl")));
        return ApproveTranscript();
    }

    [Fact]
    public Task VerifyTraces()
    {
        string trace = File.ReadAllText(Repository("vectors/paper-example.jsonl"));
        File.WriteAllText(In("right.jsonl"), trace);
        File.WriteAllText(
            In("nudged.jsonl"),
            trace.Replace("0.26666666666666666", "0.26666676666666666", StringComparison.Ordinal)
        );
        File.WriteAllText(
            In("swapped.jsonl"),
            trace
                .Replace(": 0.2, \"action", ": 0.8, \"action", StringComparison.Ordinal)
                .Replace(": 0.24,", ": 0.06,", StringComparison.Ordinal)
        );
        File.WriteAllText(In("empty.jsonl"), "");
        File.WriteAllText(In("cut.jsonl"), trace[..^40]);
        Record(0, "verify right.jsonl trace-1.jsonl", "verify nudged.jsonl --tolerance 1e-6");
        Record(
            1,
            "verify nudged.jsonl",
            "verify swapped.jsonl",
            "verify swapped.jsonl --format json",
            "verify right.jsonl nudged.jsonl --format junit"
        );
        Record(
            2,
            "verify empty.jsonl",
            "verify cut.jsonl",
            "verify right.jsonl nowhere.jsonl",
            "verify right.jsonl --tolerance 1"
        );
        return ApproveTranscript();
    }

    [Fact]
    public Task Train()
    {
        Record(
            0,
            "train priced.json --samples 2000 --epochs 3 -o network.json",
            "compare priced.json --policy rl-mpc:1 --network network.json --slots 2000"
        );
        Record(
            2,
            "train fire-freeze --iterations 0",
            "compare fire-freeze --policy rl-mpc:1 --network network.json",
            "trace fire-freeze --policy rl-mpc:1 --network priced.json"
        );
        return ApproveTranscript();
    }

    [Fact]
    public Task Show()
    {
        File.WriteAllText(
            In("odd.json"),
            Run("import - --sensor s=a,a,b,c,d", "0,0.5,0,0.5,0\n0,0,1,0,0\n0,1,0,0,0\n0,0,0,1,0\n1,0,0,0,0").Output
        );
        Record(
            0,
            "show fire-freeze",
            "show priced.json",
            "show odd.json",
            "show grid:2x2 --format json --success 1/2 --age-cap 3",
            "show grid:2x1 --format pomdp --age-cap 1"
        );
        Record(2, "show grid:5", "show clean.csv");
        return ApproveTranscript();
    }

    [Fact]
    public Task ImportAndFit()
    {
        Record(
            0,
            "import spreadsheet.csv --sensor warm=no,yes,yes --success 0.8",
            "import six-decimals.csv",
            "fit machine-log.csv --sensor mode --sensor temperature:40,70"
        );
        Record(
            2,
            "import by-column.csv",
            "import typo.csv",
            "import clean.csv --sensor s=a,b",
            "fit machine-log.csv --sensor temp",
            "fit machine-log.csv --sensor mode:1"
        );
        return ApproveTranscript();
    }
}
