using AoiiVerified.Conformance;
using AoiiVerified.Model;

namespace DataTests;

/// <summary>Files that an earlier release or another language wrote are read in full.</summary>
public sealed class CompatibilityTests
{
    [Fact]
    public void ASavedScenarioIsWrittenBackUnchanged()
    {
        string path = Repository("tests/saved/scenario-1.json");
        Assert.Equal(File.ReadAllText(path), Scenario.Load(path).ToJson());
    }

    [Fact]
    public void ASavedNetworkIsWrittenBackUnchanged()
    {
        string path = Repository("tests/saved/network-1.json");
        Assert.Equal(File.ReadAllText(path), TerminalCostNetwork.Load(path).ToJson());
    }

    [Fact]
    public void SavedLastValueFilesAreWrittenBackUnchanged()
    {
        string solution = Repository("tests/saved/solution-last-value.json");
        string bound = Repository("tests/saved/bound-last-value.json");
        Assert.Equal(File.ReadAllText(solution), Solution.Load(solution).ToJson());
        Assert.Equal(File.ReadAllText(bound), LagrangianBound.Load(bound).ToJson());
    }

    [Fact]
    public void ASavedTracePassesWithEveryAnswerCheckedInAllTwelveSlots()
    {
        using TextInput input = TextInput.Open(Repository("tests/saved/trace-1.jsonl"));
        var outcome = Assert.Single(Traces.Verify(input, strict: true).Outcomes);
        Assert.Equal(Verdict.Pass, outcome.Verdict);
        Assert.Equal([12L], outcome.Counts.Remove("exact").Remove("pulls").Values.Distinct());
    }

    [Fact]
    public void ArraysThatMatlabFlattensAreRead()
    {
        const string scenario =
            """{"states":"a","transitions":1,"sensors":{"name":"s","reads":7},"success":0.5,"ageCap":1}""";
        const string trace = $$"""
            {"format":"aoii-trace/1","scenario":{{scenario}}}
            {"t":1,"sensor":"s","observation":[],"belief":[1,0]}
            {"t":2.0,"sensor":"s","observation":7.0,"estimate":["a"],"actionValues":[]}
            """;
        using TextInput input = Seekable(Utf8(trace));
        Assert.Equal(Verdict.Pass, Traces.Verify(input, strict: true).Verdict);
    }
}
