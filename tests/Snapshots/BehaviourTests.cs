using System.Diagnostics;
using System.Xml.Linq;

namespace Snapshots;

/// <summary>Promises of the tool that are not a matter of what it prints.</summary>
public sealed class BehaviourTests : Workspace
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
    [InlineData("--policy mpc:2")]
    [InlineData("--policy random --depth 1 --engine spec")]
    [InlineData("--policy erasure-aware --exact")]
    public void ReplayGivesATraceBack(string options)
    {
        string trace = Run($"trace grid:3x2 --slots 30 {options}").Output;
        string engine = options.Contains("--e", StringComparison.Ordinal)
            ? options[options.IndexOf(" --e", StringComparison.Ordinal)..]
            : "";
        Result again = Run($"replay{engine}", trace);
        Assert.Equal(0, Run("verify - --strict", again.Output).Status);
        Assert.Equal(Decisions(trace), Decisions(again.Output));

        static IEnumerable<string> Decisions(string text) =>
            text.Split('\n')[1..^1]
                .Select(line =>
                    line[..line.IndexOf("\"observationP", StringComparison.Ordinal)]
                    + line[line.IndexOf("\"state\"", StringComparison.Ordinal)..]
                );
    }

    [Fact]
    public void NamesStayText()
    {
        const string Name = "=1+1 & [red]";
        Assert.Equal(0, Run(["import", "clean.csv", "--sensor", "@<b>\"\e[31m=a,b,b", "-o", Name]).Status);
        Result table = Run(["compare", Name, "--slots", "100", "--policy", "fixed:@<b>\"\e[31m", "--plot", "plot.svg"]);
        Assert.Contains(Name, table.Output, StringComparison.Ordinal);
        Assert.DoesNotContain('\e', table.Output);
        string[] labels =
        [
            .. XDocument
                .Load(In("plot.svg"))
                .Descendants()
                .Where(element => !element.HasElements)
                .Select(element => element.Value),
        ];
        Assert.Contains(Name, labels);
        Assert.Contains("fixed:@<b>\"\\u001b[31m", labels);

        string row = Run(["compare", Name, "--slots", "100", "--policy", "random", "--format", "csv"])
            .Output.Split('\n')[1];
        Assert.StartsWith($"'{Name},", row, StringComparison.Ordinal);
        Assert.EndsWith(",\"'@<b>\"\"\\u001b[31m=1\"", row, StringComparison.Ordinal);

        string trace = Run("trace four-states.json --slots 1")
            .Output.Replace("\"estimate\": \"aα\"", "\"estimate\": \"]]><b>\\u0001\"", StringComparison.Ordinal);
        Assert.Contains(
            "]]><b>\\u0001",
            XDocument.Parse(Run("verify - --format junit", trace).Output).Descendants("failure").Single().Value,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void APlotAgainstSuccessHasItsLabelsAndASeriesForEachPolicy()
    {
        const string Call = "compare fire-freeze --success 0.2,0.9 --policy random,mpc:1 --estimator map,age-aware";
        Assert.Equal(0, Run($"{Call} --slots 200 --plot plot.svg").Status);
        Assert.Subset(
            Labels("plot.svg"),
            new HashSet<string>
            {
                "Success probability ρ",
                "random, map",
                "random, age-aware",
                "mpc:1, map",
                "mpc:1, age-aware",
            }
        );
    }

    [Fact]
    public void PlotsAgainstTheBudgetNameThePenaltyAndTheSuccess()
    {
        const string Call = "compare link-status.json --budget 0.2,0.5 --success 0.5,1 --policy random,round-robin";
        Assert.Equal(0, Run($"{Call} --slots 200 --plot plot.svg --gap-plot gap.svg").Status);
        HashSet<string> shared = ["Budget: the share of slots with a pull", "ρ = 0.5, random", "ρ = 1, round-robin"];
        Assert.Superset(new HashSet<string>(shared) { "Mean penalty, with 95% interval" }, Labels("plot.svg"));
        shared.Add("Mean penalty above the best, with paired 95% interval");
        Assert.Superset(shared, Labels("gap.svg"));
    }

    [Fact]
    public void ThePlotOfARunMarksEachReadingOfItsTrace()
    {
        Result run = Run("trace fire-freeze --policy round-robin --slots 40 --plot run.svg");
        Assert.Superset(new HashSet<string> { "true state", "estimate", "erased", "AoII", "hot" }, Labels("run.svg"));

        // One more dot is in the legend.
        int arrived = run.Output.Split("\"observation\": \"").Length - 1;
        Assert.InRange(arrived, 20, 39);
        Assert.Equal(
            arrived + 1,
            XDocument.Load(In("run.svg")).Descendants().Count(at => at.Name.LocalName == "ellipse")
        );
    }

    [UnixFact]
    public void AClosedPipeEndsTheRunWithNoError()
    {
        using Process tool = Start("trace fire-freeze --slots 1e12".Split(' '));
        Assert.StartsWith("{\"format\"", tool.StandardOutput.ReadLine(), StringComparison.Ordinal);
        tool.StandardOutput.Close();
        Finish(tool);
        Assert.Equal((0, ""), (tool.ExitCode, tool.StandardError.ReadToEnd()));
    }

    // SIGTERM takes the same path as Ctrl-C, which a test runner in the background would have masked.
    [UnixFact]
    public void AnInterruptedRunLeavesTheOldFile()
    {
        File.WriteAllText(In("out.jsonl"), "old");
        int files = Directory.GetFiles(Folder).Length;
        using Process tool = Start("trace fire-freeze --policy mpc:6 --slots 1e12 -o out.jsonl".Split(' '));
        Assert.True(SpinWait.SpinUntil(() => Directory.GetFiles(Folder).Length > files, TimeSpan.FromMinutes(1)));
        Process.Start("sh", ["-c", $"kill -TERM {tool.Id}"]).WaitForExit();
        Finish(tool);
        Assert.Equal(("old", files), (File.ReadAllText(In("out.jsonl")), Directory.GetFiles(Folder).Length));
    }

    private HashSet<string> Labels(string plot) =>
        [.. XDocument.Load(In(plot)).Descendants().Select(element => element.Value)];
}
