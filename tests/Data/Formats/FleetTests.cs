using AoiiVerified.Conformance;

namespace DataTests;

/// <summary>Fleets, their traces and their tables are read whole, or refused with the source and the cause.</summary>
public sealed class FleetTests
{
    private const string Room = """{"name": "room", "scenario": "fire-freeze"}""";

    private static readonly Fleet Pair = Parse($$"""{{Room}}, {"name": "yard", "scenario": "grid:2x2"}""");

    [Fact]
    public void ASavedFleetIsWrittenBackUnchanged()
    {
        string path = Repository("tests/saved/fleet-1.json");
        Assert.Equal(File.ReadAllText(path), Fleet.Load(path).ToJson());
    }

    [Fact]
    public void ASavedTracePassesWithItsPolicyAndActionValues()
    {
        using TextInput input = TextInput.Open(Repository("tests/saved/fleet-trace-1.jsonl"));
        Outcome outcome = Assert.Single(Traces.VerifyFleet(input, strict: true).Outcomes);
        Assert.Equal(
            (Verdict.Pass, 12L, 12L),
            (outcome.Verdict, outcome.Counts["policy"], outcome.Counts["actionValues"])
        );
    }

    [Fact]
    public void APathIsFromTheFleetsFileAndCopiesAreNumbered()
    {
        Fleet fleet = Parse(
            """{"name": "tank", "scenario": "scenarios/tank-level.json", "count": 2, "weight": "1/4"}"""
        );
        Assert.Equal(["tank 1", "tank 2"], fleet.SourceNames);
        Assert.Equal(0.25, fleet.Sources[0].Weight);
        Assert.Equal(
            Scenario.Load(Repository("examples/scenarios/tank-level.json")).ToJson(),
            fleet.Sources[0].Scenario.ToJson()
        );
    }

    [Theory]
    [InlineData("", "at least one source")]
    [InlineData($"{Room}, {Room}", "\"room\"")]
    [InlineData(
        """{"name": "a", "scenario": "grid:2x2", "count": 2}, {"name": "a 2", "scenario": "grid:2x2"}""",
        "\"a 2\""
    )]
    [InlineData($$"""{{Room}}, {"scenario": "grid:2x2"}""", "source 2: ")]
    [InlineData("""{"name": "a", "scenario": "grid:2x2", "weight": 0}""", "source \"a\": \"weight\" must be")]
    [InlineData("""{"name": "a", "scenario": "grid:2x2", "count": 1.5}""", "source \"a\": \"count\"")]
    [InlineData("""{"name": "a", "scenario": "grid:2x2", "copies": 2}""", "source \"a\": unknown key \"copies\"")]
    [InlineData("""{"name": "a", "scenario": "none.json"}""", "source \"a\": \"scenario\"")]
    [InlineData("""{"name": "a", "scenario": "fleets/building.json"}""", "this is a fleet")]
    [InlineData($$"""{{Room}}, {"name": "a", "scenario": "grid:2x2", "count": 100000}""", "100,000")]
    public void ABadFleetNamesTheSourceAndTheCause(string sources, string cause) =>
        Refused(cause, () => Parse(sources));

    [Theory]
    [InlineData("room,fire,yes,hot|yard,idle,,{0}|room,idle,,mild|yard,idle,,{0}")]
    [InlineData("yard,idle,,{0}|yard,idle,,{0}|room,fire,yes,hot|room,idle,,mild")]
    [InlineData("0,fire,yes,hot|1,idle,,{0}|0,idle,,mild|1,idle,,{0}")]
    [InlineData("1,fire,yes,hot|2,idle,,{0}|1,idle,,mild|2,idle,,{0}")]
    public void ATablesRowsGoToTheirSourcesInAnyOrderAndByNameOrIndex(string rows)
    {
        FleetRun run = Assert.Single(Table(rows));
        Assert.Equal([new Pull(1, 0), new Pull(3, Pull.Erased)], run.Slots[0].Select(slot => slot.Pull));
        Assert.Equal(["hot", "mild"], run.Slots[0].Select(slot => slot.Answers.Estimate));
        Assert.Equal([2, 2], run.Slots[1].Select(slot => slot.Pull.Action));
    }

    [Theory]
    [InlineData("room,fire,yes,hot", "source \"yard\" has no rows")]
    [InlineData("room,fire,yes,hot|yard,idle,,{0}|room,idle,,mild", "every source needs a row in every slot")]
    [InlineData("room,fire,yes,hot|yards,idle,,{0}", "line 3: unknown source \"yards\"")]
    [InlineData("room,idle,,hot|yard,fire,yes,{0}", "source \"yard\"")]
    public void ABadTableNamesTheSource(string rows, string cause) => Refused(cause, () => Table(rows));

    [Fact]
    public void ASourceWhoseSlotsAreShiftedIsRefused()
    {
        using TextInput input = Piped(
            Utf8("t,source,sensor,observation,expectedAoii\n1,room,idle,,0\n0,yard,idle,,0\n")
        );
        Refused("\"yard\" ends at t = \"0\"", () =>
            FleetTable.Read(input, new(Pair, Estimator.Map, null), new(null, null), _ => { })
        );
    }

    [Fact]
    public void EachGroupOfALogGetsItsOwnChainAndStates()
    {
        using TextInput log = Piped(Utf8("unit,state\n" + "A,x\nB,y\nA,x\nB,z\nA,y\nB,y\nA,x\nB,y\nC,x\n"));
        FitOptions options = new([LogColumn.Parse("state")], 1, 0) { Groups = ["unit"], Pulls = 1 };
        (Fleet fleet, FitMessages messages) = LogFit.ReadFleet(log, options);
        Assert.Equal(
            [("A", "x→y 1/2; y→x 1"), ("B", "y→z 1/2; z→y 1")],
            fleet.Sources.Select(source => (source.Name, Fitting.Chain(source.Scenario)))
        );
        Says("left out 1 source with no move to count: \"C\"", string.Join('\n', messages.Warnings));
    }

    private static Fleet Parse(string sources)
    {
        using TextInput input = Piped(Utf8($$"""{"format": "aoii-fleet/1", "pulls": 1, "sources": [{{sources}}]}"""));
        return FleetFile.Read(input, Repository("examples"), null);
    }

    private static FleetRun[] Table(string rows)
    {
        string corner = $"\"{Pair.Sources[1].Scenario.States[0]}\"";
        string body = rows.Replace('|', '\n').Replace("{0}", corner, StringComparison.Ordinal);
        using TextInput input = Piped(Utf8($"source,sensor,observation,estimate\n{body}\n"));
        return FleetTable.Read(input, new(Pair, Estimator.Map, null), new(null, null), _ => { });
    }
}
