using System.Text.Json.Nodes;

namespace Snapshots;

/// <summary>What the commands make of fleets and of budgets' bounds.</summary>
public sealed class FleetTests : Workspace
{
    public static TheoryData<string> Vectors =>
        [.. Directory.GetFiles(Repository("vectors/fleets"), "*.jsonl").Select(path => Path.GetFileName(path))];

    [Fact]
    public Task Fleets()
    {
        const string compare = "compare fleet-1.json --slots 4000 --replications 4";
        Record(0, "show fleet-1.json", "show bound-1.json", "verify bound-1.json", compare);
        Record(0, $"{compare} --pulls 1,2 --age-cap none --policy greedy --solution bound-1.json --format csv");
        Record(0, $"{compare} --pulls 1 --age-cap none --policy mpc:1,gain-index --solution bound-1.json");
        Record(0, "verify fleet-trace-1.jsonl --scenario fleet-1.json");
        Record(2, $"{compare} --pulls 5", $"{compare} --budget 0.5", $"{compare} fire-freeze");
        Record(2, $"{compare} --policy whittle", $"{compare} --policy controller", "compare fire-freeze --pulls 1");
        Record(2, $"{compare} --success 0.5 --solution bound-1.json", $"{compare} --solution solution-1.json");
        Record(2, "show bound-1.json --format c", "check --scenario fleet-1.json -- true", "train fleet-1.json");
        return ApproveTranscript();
    }

    [Fact]
    public Task BudgetsBounds()
    {
        const string compare = "compare pump.json --slots 20000 --age-cap none --solution bound-budget.json";
        Record(0, "show bound-budget.json --format json -o pump.json", "verify bound-budget.json --scenario pump.json");
        Record(0, $"{compare} --budget 0.1 --policy mpc:1,gain-index", $"{compare} --budget 0.1,0.2 --policy random");
        Record(2, compare, "compare pump.json --policy gain-index", "solve pump.json --budget 0 -o b.json");
        Assert.Contains("aoii_step", Run("show bound-budget.json --format c").Output, StringComparison.Ordinal);
        Assert.Matches("pulls +\"s\" 9\\.\\d+%", Run("show bound-budget.json").Output);
        return ApproveTranscript();
    }

    // The bound for no budget is far too low under one. It is too high if the budget lets a policy avoid a price.
    [Theory]
    [InlineData("fire-freeze --success 0.5 --solution solution-fire-freeze.json --budget 0.1", false)]
    [InlineData("fire-freeze --success 0.5 --solution solution-fire-freeze.json --budget 1", true)]
    [InlineData("busy.json --solution busy-solution.json --budget 1", false)]
    [InlineData("busy.json --solution busy-solution.json", true)]
    public void OnlyABoundThatIsForTheRunIsShown(string arguments, bool isShown)
    {
        JsonNode busy = JsonNode.Parse(File.ReadAllText(In("priced.json")))!;
        busy["idle"] = false;
        File.WriteAllText(In("busy.json"), busy.ToJsonString());
        Run("solve busy.json --rounds 1 -o busy-solution.json");
        Result result = Run($"compare {arguments} --age-cap none --policy random --slots 200");
        Assert.Equal((0, isShown), (result.Status, result.Output.Contains("above bound", StringComparison.Ordinal)));
    }

    [Theory]
    [MemberData(nameof(Vectors))]
    public void AVectorPassesStrictlyAndIsWhatTheSpecificationTraces(string name)
    {
        string text = File.ReadAllText(Repository($"vectors/fleets/{name}"));
        Assert.Matches("^PASS .*\n  checked: belief.* policy", RunOn(text, "verify --strict").Output);

        JsonNode header = JsonNode.Parse(text.Split('\n')[0])!;
        string options = $"--policy {header["policy"]} --estimator {header["estimator"]} --slots 30 --engine spec";
        Assert.Equal(text, RunOn(header["fleet"]!.ToJsonString(), $"trace {options}").Output);
    }

    [Theory]
    [MemberData(nameof(Vectors))]
    public void AVectorFailsUnderAnotherPolicysName(string name)
    {
        string[] lines = File.ReadAllLines(Repository($"vectors/fleets/{name}"));
        JsonNode header = JsonNode.Parse(lines[0])!;
        header["policy"] = name == "greedy.jsonl" ? "mpc:1" : "greedy";
        Result result = RunOn(string.Join('\n', [header.ToJsonString(), .. lines[1..]]), "verify");
        Assert.Equal(1, result.Status);
        Assert.Contains($"policy {header["policy"]}", result.Output, StringComparison.Ordinal);
    }

    [Fact]
    public void AWrongCostOfANoisySourceThatIdlesIsReported()
    {
        string[] lines = File.ReadAllLines(Repository("vectors/fleets/mpc-2.jsonl"));
        JsonNode slot = JsonNode.Parse(lines[4])!;
        slot["expectedAoii"] = 9;
        Result result = RunOn(string.Join('\n', [.. lines[..4], slot.ToJsonString()]), "verify");
        Assert.Equal(1, result.Status);
        Assert.Contains(
            "of source \"tank\": the first difference is in slot 1",
            result.Output,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void ADifferenceInAPriceIsQuotedAsItWasWritten()
    {
        static string Priced(string price) =>
            $$"""
                {"format": "aoii-fleet/1", "pulls": 1, "sources": [{"name": "a", "weight": 4, "scenario":
                {"states": ["x"], "transitions": [[1]],
                "sensors": [{"name": "s", "reads": ["x"], "price": {{price}}}]} }]}
                """;
        File.WriteAllText(In("dear.json"), Priced("0.5"));
        Result result = RunOn(RunOn(Priced("0.2"), "trace --slots 1").Output, "verify --scenario dear.json");
        Assert.Contains("the price of sensor \"s\" is 0.2, not 0.5", result.Output, StringComparison.Ordinal);
    }

    [Fact]
    public void ALookAheadThatMissesItsBudgetIsPointedOut()
    {
        Run("show bound-budget.json --format json -o pump.json");
        Result result = Run("compare pump.json --budget 0.001 --policy mpc:1 --estimator age-aware --slots 4000");
        Assert.Contains("over its budget of 0.1%", result.Errors, StringComparison.Ordinal);
    }

    [Fact]
    public void ALogLeadsToASchedule()
    {
        string[] rows = File.ReadAllLines(In("machine-log.csv"));
        File.WriteAllLines(In("two.csv"), [$"unit,{rows[0]}", .. rows[1..].Select((row, at) => $"<{at / 300}>,{row}")]);
        Assert.Equal(0, Run("fit two.csv --sensor mode --group unit --fleet -o fleet.json").Status);
        Result result = Run("compare fleet.json --pulls 1,2 --slots 400 --plot means.svg");
        Assert.Contains("\n<1> ", result.Output, StringComparison.Ordinal);
        Assert.Contains("Pulls in a slot", File.ReadAllText(In("means.svg")), StringComparison.Ordinal);
    }
}
