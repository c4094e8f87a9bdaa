namespace Snapshots;

/// <summary>What compare, trace, replay, train and show print, for good calls and bad ones.</summary>
public sealed class CommandTests : Workspace
{
    [Fact]
    public Task Compare()
    {
        File.WriteAllText(In("split.json"), RunAsProcess("import -", "1,0,0\n0,1,0\n0.5,0.5,0").Output);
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
    public Task GeneralModel()
    {
        Record(
            0,
            "show smoke-alarm.json",
            "show link-status.json --age-cap 3",
            "compare tank-level.json --slots 2000 --policy round-robin,mpc:2 --estimator age-aware,last-value",
            "compare link-status.json --slots 2000 --policy random,mpc:1 --budget 0.2,1/3 --age-cap none",
            "compare link-status.json --slots 2000 --policy round-robin --budget 0.2 --format csv",
            "trace smoke-alarm.json --age-cap 2 --estimator age-aware --slots 2 --exact"
        );
        Record(
            2,
            "compare fire-freeze --budget 20",
            "compare fire-freeze --budget half",
            "compare fire-freeze --policy mpc:1,",
            "compare fire-freeze --policy mpc:two",
            "compare fire-freeze --gap-plot gap.png",
            "trace fire-freeze --policy mpc:1,mpc:2",
            "trace fire-freeze --depth 1.5"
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
        string header = Run("trace four-states.json --policy random --depth 2e0 --slots 1").Output.Split('\n')[0];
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
            RunOn("0,0.5,0,0.5,0\n0,0,1,0,0\n0,1,0,0,0\n0,0,0,1,0\n1,0,0,0,0", "import --sensor s=a,a,b,c,d").Output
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
}
