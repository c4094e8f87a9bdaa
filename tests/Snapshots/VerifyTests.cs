using System.Text.Json.Nodes;
using System.Xml.Linq;

namespace Snapshots;

/// <summary>What verify prints.</summary>
public sealed class VerifyTests : Workspace
{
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
    public Task VerifySimulators()
    {
        foreach (string path in Directory.GetFiles(Repository("tests/inputs/runs")))
        {
            File.Copy(path, In(Path.GetFileName(path)), overwrite: true);
        }

        // Beliefs do not depend on ρ. So if a run at ρ = 0.2 claims 0.8, only the sampling tests can tell. The one
        // number that does depend on ρ, observationProbability, is renamed so that verify ignores it.
        string lossy = Run("trace fire-freeze --policy random --success 0.2 --slots 3000").Output;
        string claimed = lossy.Replace("\"success\": 0.2", "\"success\": 0.8", StringComparison.Ordinal);
        File.WriteAllText(In("lossy.jsonl"), lossy);
        File.WriteAllText(
            In("swapped.jsonl"),
            claimed.Replace("observationProbability", "t0", StringComparison.Ordinal)
        );
        Record(
            0,
            "verify lossy.jsonl --scenario fire-freeze --success 0.2 --format json",
            "verify swapped.jsonl --no-sampling",
            "verify savetxt.txt --scenario scenario.json --erasure -1 --index-from 0 --depth 1"
        );
        Record(1, "verify swapped.jsonl", "verify lossy.jsonl --scenario fire-freeze");
        Record(
            2,
            "verify savetxt.txt",
            "verify savetxt.txt --scenario scenario.json --index-from 0",
            "verify lossy.jsonl --sampled --no-sampling"
        );
        return ApproveTranscript();
    }

    [Fact]
    public Task VerifyFleets()
    {
        File.Copy(Repository("tests/inputs/runs/active-passive.json"), In("three.json"));
        string table = File.ReadAllText(Repository("tests/inputs/runs/active-passive.csv"));
        File.WriteAllText(In("active-passive.csv"), table);

        // In the first four slots the third source is never pulled, so only the others show what its 0 means.
        string[][] rows = [.. table.Split('\n')[..13].Select(row => row.Split(','))];
        Array.ForEach(rows[1..], row => row[2] = row[2] == "1" ? "True" : "False");
        File.WriteAllLines(In("flags.csv"), rows.Select(row => string.Join(',', row)));
        File.WriteAllText(In("two-wrong.jsonl"), WrongFleet(6, wrong: 2));
        Record(0, "verify active-passive.csv --scenario three.json --policy greedy");
        Record(0, "verify flags.csv --scenario three.json");
        Record(1, "verify two-wrong.jsonl");
        return ApproveTranscript();
    }

    [Fact]
    public void TheFailuresOfALargeFleetAreFoldedInTextAndWholeInJson()
    {
        string trace = WrongFleet(200, wrong: 200);
        string text = RunOn(trace, "verify").Output;
        Assert.InRange(text.Count(letter => letter == '\n'), 5, 20);
        Assert.EndsWith("WRONG: 0 of 200 sources passed\n", text, StringComparison.Ordinal);

        JsonNode report = JsonNode.Parse(RunOn(trace, "verify --format json").Output)!;
        Assert.Equal(text.TrimEnd(), (string?)report["text"]);
        Assert.Equal(
            Enumerable.Range(1, 200).Select(copy => ($"room {copy}", "expectedAoii")),
            report["results"]!
                .AsArray()
                .Select(own => ((string)own!["source"]!, (string)own["differences"]![0]!["key"]!))
        );
    }

    [Theory]
    [InlineData("", 0, "PASS: 2 of 2", "pass")]
    [InlineData(" --warnings-as-errors", 1, "WRONG: 1 of 2", "wrong")]
    public void AWarningIsCountedInEveryFormOfTheReport(string option, int status, string last, string verdict)
    {
        // Two runs with one seed.
        string run = Run("trace fleet-1.json --policy oldest --slots 60").Output;
        Result text = RunOn(run + run, $"verify{option}");
        Result json = RunOn(run + run, $"verify{option} --format json");
        Result junit = RunOn(run + run, $"verify{option} --format junit");
        Assert.Equal([status, status, status], [text.Status, json.Status, junit.Status]);

        JsonNode report = JsonNode.Parse(json.Output)!;
        int warnings = report["warnings"]!.AsArray().Count;
        Assert.Matches(
            $"\nWARNING input.txt, trace 1: sources? \".*\n{last} traces passed.*; {warnings} warnings?\n$",
            text.Output
        );
        Assert.Equal(verdict, (string?)report["verdict"]);

        XElement suite = XDocument.Parse(junit.Output).Descendants("testsuite").Single();
        Assert.Equal(status, (int)suite.Attribute("failures")!);
        Assert.Equal(warnings, (int)suite.Descendants("property").Single().Attribute("value")!);
        Assert.Equal(0, RunOn(run, $"verify{option}").Status);
    }

    [Fact]
    public void TheRunsOfASourceAreNotCountedAsSources()
    {
        string run = WrongFleet(3, wrong: 1);
        string report = RunOn($"{run}\n{run}", "verify").Output;
        Assert.EndsWith("WRONG: 4 of 6 traces of 3 sources passed\n", report, StringComparison.Ordinal);
    }

    [Fact]
    public void MeansThatAreApartOnlyInSumWarnOfTheWholeFleet()
    {
        // Each source should be wrong in a tenth of its slots, and never is. In 70 slots that could be luck.
        const string fleet = """
            {"format": "aoii-fleet/1", "pulls": 9, "sources": [{"name": "door", "count": 9, "weight": 50, "scenario":
            {"states": ["a", "b"], "transitions": [[0.9, 0.1], [0.1, 0.9]],
            "sensors": [{"name": "s", "reads": ["a", "b"]}]}}]}
            """;
        File.WriteAllText(In("doors.json"), fleet);
        IEnumerable<string> rows = Enumerable.Range(0, 9 * 70).Select(row => $"door {(row % 9) + 1},s,a,a,0");
        string table = string.Join('\n', rows.Prepend("source,sensor,observation,estimate,aoii"));
        string report = RunOn(table, "verify --scenario doors.json").Output;
        Assert.Contains(
            "over all the sources, the realised mean is 45 below the expected 45,",
            report,
            StringComparison.Ordinal
        );
        Assert.DoesNotMatch("source \"door .\": the realised", report);
    }

    /// <summary>The trace of a fleet of weight 2, whose first sources log their costs with that weight.</summary>
    private string WrongFleet(int sources, int wrong)
    {
        string fleet = $$"""
            {"format": "aoii-fleet/1", "pulls": 1,
            "sources": [{"name": "room", "scenario": "fire-freeze", "weight": 2, "count": {{sources}}}]}
            """;
        string[] lines = RunOn(fleet, "trace --policy oldest --slots 8").Output.TrimEnd().Split('\n');
        IEnumerable<string> slots = lines[1..]
            .Select(
                (line, at) =>
                {
                    JsonNode slot = JsonNode.Parse(line)!;
                    slot["expectedAoii"] = (at % sources < wrong ? 2 : 1) * (double)slot["expectedAoii"]!;
                    return slot.ToJsonString();
                }
            );
        return string.Join('\n', slots.Prepend(lines[0]));
    }
}
