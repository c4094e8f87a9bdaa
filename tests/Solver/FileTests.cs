using System.Text.Json;
using System.Text.Json.Nodes;
using AoiiVerified.Conformance;
using Json.Schema;
using static SolverTests.Support;

namespace SolverTests;

/// <summary>Reading and writing aoii-solution/1.</summary>
public sealed class FileTests
{
    [Fact]
    public void TheSavedFileOpensWholeAndHolds()
    {
        Solution solution = Solution.Load(Repository("tests/saved/solution-1.json"));
        Assert.Equal((0.5454754, 0.59745131), (solution.Lower, solution.Upper));
        Controller table = solution.Controller;
        Assert.Equal(
            (6, "fire", "smoke", 3, 4),
            (table.Count, table.EstimateAt(1), table.SensorAt(1), table.Next(1, "yes"), table.Next(1, null))
        );
        Assert.True(JsonNode.DeepEquals(JsonNode.Parse(Saved), JsonNode.Parse(solution.ToJson())));
        AssertHolds(solution);
    }

    [Fact]
    public void TheSolutionSavedByTheSecondReleaseOpensWholeAndHolds()
    {
        string text = File.ReadAllText(Repository("tests/saved/solution-fire-freeze.json"));
        Solution solution = Read(text);
        Assert.Equal((0.95931111, 1.0286213), (solution.Lower, solution.Upper));
        Assert.True(JsonNode.DeepEquals(JsonNode.Parse(text), JsonNode.Parse(solution.ToJson())));
        AssertHolds(solution);
    }

    [Fact]
    public void WhatIsWrittenFitsTheSchema()
    {
        BuildOptions options = new() { SchemaRegistry = new SchemaRegistry() };
        JsonSchema Schema(string name) =>
            JsonSchema.FromText(File.ReadAllText(Repository($"schemas/{name}.schema.json")), options);
        Schema("scenario");
        JsonSchema schema = Schema("solution");
        bool Fits(string text) => schema.Evaluate(JsonElement.Parse(text)).IsValid;
        Assert.True(Fits(Saved) && Fits(TwoStates) && Fits(Solve(Scenario.FireFreeze, 1).ToJson()));
        Assert.False(Fits(TwoStates.Replace("\"erased\": 1", "\"erased\": -1", StringComparison.Ordinal)));
    }

    [Theory]
    [InlineData("\"start\": 0", "\"start\": 2", "\"start\": there is no node 2")]
    [InlineData("\"erased\": 1", "\"erased\": 7", "node 1: \"erased\": there is no node 7")]
    [InlineData("\"a\": 0, \"b\": 1}, \"erased\": 1", "\"a\": 0}, \"erased\": 1", "the reading \"b\" has no next node")]
    [InlineData("\"estimate\": \"B\"", "\"estimate\": \"C\"", "unknown state \"C\"")]
    [InlineData("[0, 4, 2, 1]", "[0, 4, 2]", "point 1: \"splits\": split 0: expected an observation")]
    [InlineData("[0, 4, 2, 1]", "[0, 4, 2, 4294967297]", "past the limit")]
    [InlineData("\"excess\": 1", "\"excess\": 1.5", "expected a whole number")]
    [InlineData("\"scale\"", "\"scales\"", "unknown key \"scales\"")]
    [InlineData("solution/1", "solution/2", "\"aoii-solution/1\" is needed")]
    public void ADamagedFileIsRefusedWithThePlace(string old, string damaged, string message) =>
        Assert.Contains(
            message,
            Assert
                .Throws<InputException>(() => Read(TwoStates.Replace(old, damaged, StringComparison.Ordinal)))
                .Message,
            StringComparison.Ordinal
        );

    [Fact]
    public void NoDamageCrashesTheCheckerOrPassesAFalseBound() => ForRandom(600, random =>
        {
            string[] junk =
            [
                "-1",
                "0",
                "2",
                "2147483647",
                "-9223372036854775808",
                "1e400",
                "null",
                "[]",
                "{}",
                "\"A\"",
                "\"1/0\"",
                "true",
            ];
            JsonNode file = JsonNode.Parse(TwoStates)!;
            JsonNode leaf = random.GetItems<JsonNode>([.. ForgeryTests.Leaves(file)], 1)[0];
            (random.Next(3) == 0 && leaf.Parent != file ? leaf.Parent! : leaf).ReplaceWith(
                JsonNode.Parse(junk[random.Next(junk.Length)])
            );
            string text = file.ToJsonString();
            if (Verify(text).Verdict == Verdict.Pass)
            {
                Assert.InRange(1.0 / 3, Read(text).Lower, Read(text).Upper);
            }

            Assert.Equal(Verdict.Unusable, Verify(text[..random.Next(text.Length)]).Verdict);
        });

    [Theory]
    [InlineData(true, "\uFEFF/* kept */ {\n\"$schema\": \"s\", \"format\": \"aoii-solution/1\"")]
    [InlineData(true, "{\"controller\": {\"nodes\": [")]
    [InlineData(false, "{\"states\": [\"aoii-solution/1\"], \"format\": \"aoii-scenario/1\", \"upper\": 1}")]
    [InlineData(false, "{\"scenario\": {\"controller\": 1}, \"format\": \"aoii-trace/1\"}")]
    [InlineData(false, "{\"format\": 7}")]
    [InlineData(false, "lower,upper\n1,2\n")]
    [InlineData(false, "")]
    public void ASolutionIsToldByHowItBegins(bool expected, string text)
    {
        using TextInput input = TextInput.FromText(text, "input");
        Assert.Equal(expected, SolutionFile.Is(input));
    }
}
