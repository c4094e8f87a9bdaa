using System.Globalization;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace Snapshots;

/// <summary>An option that a report advises does what the report says, when it is given as printed.</summary>
public sealed class AdviceTests : Workspace
{
    private const string Trace = "trace fire-freeze --policy round-robin --slots 40 --depth 1";

    [Theory]
    [InlineData("stationary")]
    [InlineData("uniform")]
    [InlineData("known:hot")]
    public void AnotherStart(string start)
    {
        Assert.Equal($"--start {start}", Follow(StartingFrom(start), @"Give (--start \S+)"));
        JsonObject[] fleet = FleetFrom(start, start);
        Assert.Equal($"--start {start}", Follow(fleet, @"Give (--start \S+)"));
        Assert.Equal(0, RunOn(Table(fleet), $"verify --scenario pair.json --start {start}").Status);

        string other = RunOn(Text(fleet), "verify --start known:cold").Output;
        Assert.Contains($"Change the start to {start} ", other, StringComparison.Ordinal);
        Assert.DoesNotContain("--start", other, StringComparison.Ordinal);

        fleet[0]["start"] = start;
        Assert.Equal(0, RunOn(Text(fleet), "verify --start known:cold").Status);
        Assert.Equal(1, RunOn(Text(fleet), "verify --start none").Status);
    }

    [Fact]
    public void SourcesThatStartDifferentlyAreNotSentFromOneStartToTheOther()
    {
        JsonObject[] fleet = FleetFrom("known:hot", "known:cold");
        foreach (string option in (string[])["", " --start known:hot", " --start known:cold"])
        {
            string report = RunOn(Text(fleet), $"verify{option}").Output;
            Assert.Contains("give each its own slot 0", report, StringComparison.Ordinal);
            Assert.DoesNotMatch("--start|Change the start", report);
        }

        string table = Table(fleet)
            .Replace("state\n", "state\n0,room 1,,,,hot\n0,room 2,,,,cold\n", StringComparison.Ordinal);
        Assert.Equal(0, RunOn(table, "verify --scenario pair.json").Status);

        fleet[0]["start"] = "known:hot";
        fleet[0]["starts"] = JsonNode.Parse("""{"room 2": [0, 0, 0, 0, 1]}""");
        Assert.Equal(0, RunOn(Text(fleet), "verify").Status);

        // A true state of its own does not replace the common belief, which rules it out.
        fleet[0]["starts"]!["room 1"] = JsonNode.Parse("""{"state": "cold"}""");
        Assert.Contains("start, slot 0", RunOn(Text(fleet), "verify").Output, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("greedy")]
    [InlineData("oldest")]
    [InlineData("round-robin")]
    [InlineData("whittle")]
    public void AFleetsBurnIn(string policy)
    {
        JsonObject[] lines = Parse(File.ReadAllText(Repository($"vectors/fleets/{policy}.jsonl")));
        JsonObject[] rest = [.. lines.Where(line => (int?)line["t"] is null or > 9)];
        Follow(rest, "give (--start first)");
        Assert.Matches("checked: belief.* policy", RunOn(Text(rest), "verify --start first --strict").Output);
        rest[0]["policy"] = policy == "greedy" ? "oldest" : "greedy";
        Assert.Equal(1, RunOn(Text(rest), "verify --start first").Status);
    }

    [Fact]
    public void ABurnIn()
    {
        JsonObject[] lines = Lines(Trace);
        JsonObject[] rest = [lines[0], .. lines[21..]];
        Follow(rest, "give (--start first)");
        Array.ForEach(rest, slot => slot.Remove("t"));
        Follow(rest, "Give (--start first)");
    }

    [Fact]
    public void ABudget()
    {
        JsonObject[] lines = Lines($"{Trace} --budget 0.3");
        Assert.True(lines[0].Remove("budget"));
        Follow(lines, "Give (--budget) R", " 0.3");
        Assert.DoesNotContain("--budget", RunOn(Text(lines), "verify --budget none").Output, StringComparison.Ordinal);
    }

    [Fact]
    public void SinglePrecisionWithALargePenalty()
    {
        JsonObject scenario = Lines(Trace)[0]["scenario"]!.AsObject();
        scenario["penalty"] = JsonNode.Parse("""{"age": [9000.1, 20000.3]}""");
        File.WriteAllText(In("costly.json"), scenario.ToJsonString());
        string[] lines = Run("trace costly.json --policy round-robin --slots 40").Output.Split('\n', 2);
        string singles = Regex.Replace(lines[1], @"[0-9]+\.[0-9]+(e-[0-9]+)?", number =>
            ((double)float.Parse(number.Value, CultureInfo.InvariantCulture)).ToString(CultureInfo.InvariantCulture)
        );
        Follow(Parse($"{lines[0]}\n{singles}"), "pass (--precision single)");
        Assert.Equal(1, Run("verify input.txt --tolerance 1e-4").Status);
    }

    [Fact]
    public void APathThatWasNotDrawn()
    {
        JsonObject[] lines = Lines("trace fire-freeze --policy round-robin --success 0.1 --slots 500 --depth 0");
        lines[0]["scenario"]!["success"] = 0.9;
        Array.ForEach(lines, slot => slot.Remove("observationProbability"));
        Follow(lines, @"\((--no-sampling) is for");
    }

    [Fact]
    public void AReadingTooRareForDoubles()
    {
        const string header = """
            {"format": "aoii-trace/1", "scenario": {"states": ["a", "b", "c"], "success": 0.5, "ageCap": 2,
            "transitions": [[0.7, 0.3, 1e-305], [0.6, 0.4, 0], [1, 0, 0]],
            "sensors": [{"name": "s", "reads": [0, 0, 1]}]}}
            """;
        IEnumerable<string> slots = Enumerable
            .Range(1, 40)
            .Select(t => $$"""{"sensor": "s", "observation": {{(t < 40 ? "null" : "1")}}, "estimate": "a"}""");
        Follow(Parse(string.Join('\n', slots.Prepend(header.ReplaceLineEndings(" ")))), "use (--exact)");
    }

    private static JsonObject[] Parse(string text) =>
        [.. text.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => JsonNode.Parse(line)!.AsObject())];

    private static string Text(JsonObject[] lines) => string.Join('\n', lines.Select(line => line.ToJsonString()));

    private static string Table(JsonObject[] fleet)
    {
        string[] keys = ["t", "source", "sensor", "observation", "expectedAoii", "state"];
        IEnumerable<string> rows = fleet[1..].Select(slot => string.Join(',', keys.Select(key => slot[key])));
        return string.Join('\n', rows.Prepend(string.Join(',', keys)));
    }

    private JsonObject[] Lines(string command) => Parse(Run(command).Output);

    /// <summary>A trace from a start that its header does not declare.</summary>
    private JsonObject[] StartingFrom(string start)
    {
        // With every reading erased, any start is possible, and each gives other beliefs.
        JsonObject[] lines = Lines(Trace);
        Array.ForEach(lines[1..], slot => slot["observation"] = null);
        Array.ForEach(lines, slot => slot.Remove("state"));
        JsonObject[] replayed = Parse(RunOn(Text(lines), $"replay --start {start}").Output);
        Assert.True(replayed[0].Remove("start"));
        return replayed;
    }

    /// <summary>The same for a fleet of two sources, which it saves as pair.json.</summary>
    private JsonObject[] FleetFrom(params string[] starts)
    {
        const string fleet = """
            {"format": "aoii-fleet/1", "pulls": 2, "sources": [{"name": "room", "scenario": "fire-freeze", "count": 2}]}
            """;
        File.WriteAllText(In("pair.json"), fleet);
        List<JsonObject> lines = [Lines("trace pair.json --policy oldest --slots 1")[0]];
        lines[0].Remove("policy");
        foreach ((int at, string start) in starts.Index())
        {
            JsonObject[] slots = StartingFrom(start)[1..];
            Array.ForEach(slots, slot => slot["source"] = $"room {at + 1}");
            Array.ForEach(slots, slot => slot.Remove("actionValues"));
            lines.AddRange(slots);
        }

        return [.. lines];
    }

    /// <summary>Requires that a trace fails, and then passes with the advised option, which it returns.</summary>
    private string Follow(JsonObject[] trace, string advice, string value = "")
    {
        Result failed = RunOn(Text(trace), "verify");
        Match option = Regex.Match(failed.Output + failed.Errors, advice);
        Assert.True(failed.Status != 0 && option.Success, failed.ToString());
        Result followed = RunOn(Text(trace), $"verify {option.Groups[1].Value}{value}");
        Assert.True(followed.Status == 0, followed.ToString());
        return option.Groups[1].Value;
    }
}
