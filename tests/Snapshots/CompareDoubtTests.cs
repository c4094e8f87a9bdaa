using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using AoiiVerified.Formats;
using AoiiVerified.Model;

namespace Snapshots;

/// <summary>Compare warns of a binding cap and of short runs, notes flicker, and is otherwise silent.</summary>
public sealed class CompareDoubtTests : Workspace
{
    private const string Cap = "the age cap binds";
    private const string Short = "too short for a long-run mean";
    private const string Flickers = "the estimate changes in";
    private const string Scarce = "--budget 0.01 --policy random --slots 100000";

    [Fact]
    public void TheCapHidesWhatAnUncappedRunAdds()
    {
        Scenario slow = Scenario.Load(In("slow-flip.json"));
        Penalty[] penalties =
        [
            new(),
            new(
                Enumerable.Range(1, 40).Select(age => 0.5 * age * age),
                [
                    [0, 1],
                    [5, 0],
                ]
            ),
        ];
        foreach (Scenario scenario in penalties.Select(slow.WithPenalty))
        {
            Fleet fleet = new([new FleetSource("a", scenario, 3.0, 10), new FleetSource("b", slow, 1.0, 10)], 1);
            (Interval Realized, Interval Hidden)[] Both(bool uncapped)
            {
                ComparisonOptions options = new() { Slots = 10_000, Uncapped = uncapped };
                PolicyResult one = Comparison.Run(scenario, [Policy.Parse("random").WithBudget(0.01)], options)[0];
                FleetResult all = FleetComparison.Run(fleet, [FleetPolicy.Parse("random")], options)[0];
                return [(one.RealizedAoii, one.HiddenByCap), (all.RealizedAoii, all.HiddenByCap)];
            }

            foreach (var (capped, free) in Both(false).Zip(Both(true)))
            {
                Assert.True(capped.Hidden.Mean > 0);
                Assert.Equal(free.Realized.Mean, capped.Realized.Mean + capped.Hidden.Mean, 1e-9);
                Assert.Equal(default, free.Hidden);
            }
        }
    }

    [Fact]
    public void ABindingCapGetsAWarningThatItsAdviceEnds()
    {
        Assert.Matches($"warning: slow-flip.json: {Cap}.*give --age-cap none", Errors($"slow-flip.json {Scarce}"));
        Assert.DoesNotContain(Cap, Errors($"slow-flip.json {Scarce} --age-cap none"), StringComparison.Ordinal);
        Assert.Matches(Cap, Errors($"{FleetOf(Source("[[0.99, 0.01], [0.01, 0.99]]"), 30)} --slots 2000"));
    }

    [Theory]
    [InlineData("""{"age": [1, 2, 3]}""", 3, false)]
    [InlineData("""{"age": [1, 2, 3, 3, 3]}""", 3, false)]
    [InlineData("""{"age": [1, 2, 3, 30]}""", 3, true)]
    [InlineData("""{"weights": [[0, 2], [0, 0]]}""", 15, true)]
    [InlineData("""{"weights": [[0, 0], [0, 0]]}""", 15, false)]
    public void OnlyACapThatHidesSomeCostBinds(string penalty, int cap, bool binds)
    {
        string source = Source("[[0.99, 0.01], [0.01, 0.99]]", penalty);
        Assert.Equal(binds, Errors($"{source} {Scarce} --age-cap {cap}").Contains(Cap, StringComparison.Ordinal));
    }

    [Fact]
    public void ThePapersRunsAreSilentButTheirVariationsAreNot()
    {
        const string Poor = "--success 0.1 --policy random --slots 40000";
        Assert.Empty(Errors($"fire-freeze grid:3x3 grid:6x6 {Poor}"));
        Assert.Matches(Cap, Errors($"grid:3x4 {Poor}"));
        Assert.Matches(Cap, Errors($"grid:3x3 {Poor} --age-cap 10"));
        Assert.Matches(Cap, Errors($"grid:3x3 {Poor} --budget 0.5"));
    }

    [Fact]
    public void ASlowFleetIsToldItsTrueMean() =>
        Assert.Matches(
            $"{Short}: round-robin costs 0.48378 .* about 0.49178 ",
            Errors("slow-fleet.json --policy round-robin --slots 4000 --replications 2")
        );

    [Fact]
    public void TheAdviceOnShortRunsGivesTheTrueMean()
    {
        // Round-robin holds readings that are 0 to 3 slots old, and one that is k slots old is wrong by this chance.
        double truth = Enumerable.Range(0, 4).Sum(k => (1 - Math.Pow(0.98, k)) / 2);
        string fleet = FleetOf(Source("[[0.99, 0.01], [0.01, 0.99]]", """{"age": [1]}"""), 4);
        JsonNode row = Follow($"{fleet} --policy round-robin", "--slots 20000");
        Assert.Equal(truth, (double)row["total"]!, 1e-4 * truth);

        // With a reading in every other slot, half of the moves cost 1. The states have shares of 4/6, 1/6 and 1/6.
        string modes = Source("[[0.9995, 0.0005, 0], [0.002, 0.498, 0.5], [0, 0.5, 0.5]]");
        row = Follow($"{modes} --budget 0.5 --policy round-robin --estimator last-value", "--slots 4000");
        double moves = ((4 * 0.0005) + 0.502 + 0.5) / 6;
        Assert.Equal(moves / 2, (double)row["total"]!, (double)row["totalCi95"]!);
    }

    [Theory]
    [InlineData("[[0.9999999, 0.0000001], [0.0000001, 0.9999999]]", "needs about 5,000,000 slots to forget its start")]
    [InlineData("[[0.999999, 0.000001], [0.1, 0.9]]", "enters some of its states only once in 1,000,000 slots")]
    [InlineData("[[0.5, 0.5, 0], [0.5, 0.499999, 0.000001], [0, 0, 1]]", "needs about 2,000,000 slots")]
    [InlineData("[[0.99999999999999, 0.00000000000001], [0.5, 0.5]]", "no run can be long enough")]
    public void MovesThatARunNeverSeesAreFoundInTheMatrix(string transitions, string cause) =>
        Assert.Matches($"{Short}.*{cause}", Errors($"{Source(transitions)} --policy random --slots 20000"));

    [Theory]
    [InlineData("[[0, 1, 0], [0, 0, 1], [1, 0, 0]]")]
    [InlineData("[[0.01, 0.99], [0.99, 0.01]]")]
    [InlineData("[[0.5, 0.5], [0, 1]]")]
    [InlineData("[[1, 0], [0.5, 0.5]]")]
    [InlineData("[[0.7, 0.3, 0], [0.3, 0.6999999, 0.0000001], [0.5, 0, 0.5]]")]
    public void OddSourcesThatSettleAtOnceAreSilent(string transitions) =>
        Assert.Empty(Errors($"{Source(transitions)} --budget 0.5 --policy random --slots 100000 --replications 4"));

    [Fact]
    public void TheSharesAreThoseOfATrace()
    {
        Scenario scenario = Scenario.FireFreeze;
        Policy policy = Policy.Parse("round-robin");
        (int wrong, int changes) = (0, 0);
        foreach (int run in (int[])[0, 1])
        {
            SimulatedSource source = new(scenario, new RandomStreams(1, run));
            AoiiMonitor monitor = new(scenario, policy);
            for (int slot = 0; slot < 500; slot++)
            {
                string before = monitor.Estimate;
                monitor.Update(source.Step(monitor.NextAction()));
                wrong += monitor.Estimate == source.State ? 0 : 1;
                changes += monitor.Estimate == before ? 0 : 1;
            }
        }

        JsonNode row = Row(Run("compare fire-freeze --policy round-robin --slots 1000 --replications 2 --format json"));
        Assert.Equal((wrong / 1000.0, changes / 1000.0), ((double)row["wrongShare"]!, (double)row["changeShare"]!));
    }

    [Fact]
    public void AFleetsSharesAreMeansOverItsSources()
    {
        // This source always moves, and the value held is that of the last pull, in one slot of four.
        string fleet = FleetOf(Source("[[0, 1, 0], [0, 0, 1], [1, 0, 0]]"), 4);
        JsonNode row = Row(
            Run($"compare {fleet} --policy round-robin --estimator last-value --slots 8000 --format json")
        );
        Assert.Equal(0.5, (double)row["wrongShare"]!, 0.005);
        Assert.Equal(0.25, (double)row["changeShare"]!, 0.005);
    }

    [Fact]
    public void FlickerGetsANoteWhoseRemediesEndIt()
    {
        const string Slow = "[[0.99, 0.01], [0.01, 0.99]]";
        string note = Errors($"{Source(Slow)} {Scarce} --estimator age-aware");
        Assert.Matches($"note: .*{Flickers}.* source in only 1%.*controller:last-value.*\"age\": \\[1\\]", note);
        Assert.DoesNotMatch(Flickers, Errors($"{Source(Slow)} {Scarce} --estimator map,last-value"));
        Assert.DoesNotMatch(Flickers, Errors($"{Source(Slow, """{"age": [1]}""")} {Scarce} --estimator age-aware"));
        Assert.Matches(
            $"source \"n\": under random, {Flickers}",
            Errors($"{FleetOf(Source(Slow), 50)} --policy random --estimator age-aware --slots 4000")
        );

        Scenario blurred = Scenario.Create(
            ["a", "b", "c"],
            [
                [0.99, 0.01, 0],
                [0, 0.99, 0.01],
                [0.01, 0, 0.99],
            ],
            [new Sensor("coarse", ["low", "low", "high"])],
            1
        );
        Assert.DoesNotMatch("controller:", AoiiVerified.Cli.Flicker.Note(0.5, blurred)!);
    }

    private static JsonNode Row(Result result) => JsonNode.Parse(result.Output)![0]!;

    private string Errors(string arguments)
    {
        Result result = Run($"compare {arguments}");
        Assert.True(result.Status == 0, result.Errors);
        return result.Errors;
    }

    /// <summary>Requires a warning of short runs, and gives the row of the run that it advises.</summary>
    private JsonNode Follow(string arguments, string slots)
    {
        Match advice = Regex.Match(Errors($"{arguments} {slots}"), $"{Short}.*give (.*) or more");
        Assert.True(advice.Success);
        string options = advice.Groups[1].Value.Replace(" and", "", StringComparison.Ordinal);
        Result result = Run($"compare {arguments} {options} --format json");
        Assert.Empty(result.Errors);
        return Row(result);
    }

    /// <summary>Saves a source that is read exactly, at once and without loss.</summary>
    private string Source(string transitions, string? penalty = null)
    {
        int size = JsonNode.Parse(transitions)!.AsArray().Count;
        string states = JsonSerializer.Serialize(Enumerable.Range(0, size).Select(state => $"s{state}"));
        File.WriteAllText(
            In("source.json"),
            $$"""
            {"format": "aoii-scenario/1", "states": {{states}}, "transitions": {{transitions}}, "success": 1,
             "sensors": [{"name": "u", "reads": {{states}}}], {{(penalty is null ? "" : $"\"penalty\": {penalty},")}}
             "delay": 0}
            """
        );
        return "source.json";
    }

    private string FleetOf(string source, int count)
    {
        File.WriteAllText(In("many.json"), new Fleet([new("n", Scenario.Load(In(source)), 1.0, count)], 1).ToJson());
        return "many.json";
    }
}
