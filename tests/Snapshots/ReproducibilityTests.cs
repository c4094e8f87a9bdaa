namespace Snapshots;

/// <summary>Results do not depend on the threads, the shards or the locale, and a trace can be replayed.</summary>
public sealed class ReproducibilityTests : Workspace
{
    private const string Sweep = "compare fire-freeze grid:2x3 --success 0.3,0.6,1 --slots 3001 --format csv";

    [Fact]
    public void ASeedGivesTheSameBytesAtAnyThreadCount()
    {
        Result single = Run($"{Sweep} --threads 1");
        Assert.Equal((0, 32), (single.Status, single.Output.Split('\n').Length));
        Assert.Equal(single, Run($"{Sweep} --threads 5"));
        Assert.NotEqual(
            single.Output.Split('\n')[1].Split(',')[7],
            Run($"{Sweep} --seed 2").Output.Split('\n')[1].Split(',')[7]
        );
    }

    [Fact]
    public void ShardsTogetherEqualTheWhole()
    {
        IEnumerable<string> Rows(string options) =>
            Run(Sweep + options).Output.Split('\n', StringSplitOptions.RemoveEmptyEntries).Skip(1);
        Assert.Equal(Rows("").Order(), Enumerable.Range(1, 4).SelectMany(shard => Rows($" --shard {shard}/4")).Order());
        Assert.Empty(Rows(" --shard 7/7"));
    }

    [Theory]
    [InlineData("--policy mpc:2", "")]
    [InlineData("--policy random --depth 1", " --engine spec")]
    [InlineData("--policy erasure-aware", " --exact")]
    public void ReplayGivesATraceBack(string options, string engine)
    {
        string trace = Run($"trace grid:3x2 --slots 30 {options}{engine}").Output;
        Result again = RunOn(trace, $"replay{engine}");
        Assert.Equal(0, RunAsProcess("verify - --strict", again.Output).Status);
        Assert.Equal(Decisions(trace), Decisions(again.Output));

        static IEnumerable<string> Decisions(string text) =>
            text.Split('\n')[1..^1]
                .Select(line =>
                    line[..line.IndexOf("\"observationP", StringComparison.Ordinal)]
                    + line[line.IndexOf("\"state\"", StringComparison.Ordinal)..]
                );
    }

    [UnixFact]
    public void AGermanLocaleChangesNothing()
    {
        const string Call = "compare fire-freeze --success 0.5 --policy random --slots 2000";
        Result expected = Run(Call);
        Assert.Contains("success 0.5, age cap 15, 2,000 slots", expected.Output, StringComparison.Ordinal);
        Assert.Equal(expected, Shell($"env LANG=de_DE.UTF-8 LC_ALL=de_DE.UTF-8 \"$@\" {Call}"));
    }
}
