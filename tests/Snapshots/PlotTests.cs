using System.Text.Json;
using System.Xml.Linq;
using AoiiVerified.Cli;
using AoiiVerified.Formats;

namespace Snapshots;

/// <summary>The labels of the plots, and the colours, markers and dashes of their lines.</summary>
public sealed class PlotTests : Workspace
{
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

    [Fact]
    public void AnErrorBarSpansTheWholeInterval()
    {
        Figure figure = Plot("fire-freeze --policy mpc:1 --success 0.2,1 --format json -o rows.json");
        JsonElement rows = JsonDocument.Parse(File.ReadAllText(In("rows.json"))).RootElement;
        double Of(int row, string key) => rows[row].GetProperty(key).GetDouble();

        // The distance between the middles of the two bars gives the scale.
        (double Top, double Bottom)[] bars = figure.VerticalLines(figure.Legend["mpc:1"].Colour);
        double[] middles = Array.ConvertAll(bars, bar => (bar.Top + bar.Bottom) / 2);
        double pixelsPerSlot = (middles[1] - middles[0]) / (Of(0, "meanAoii") - Of(1, "meanAoii"));
        Assert.Equal(2 * Of(0, "ci95") * pixelsPerSlot, bars[0].Bottom - bars[0].Top, 0.01);
    }

    [Fact]
    public void APolicyKeepsItsColourAndMarkerWhateverElseIsPlotted()
    {
        string[] policies = ["random", "round-robin", "erasure-aware", "fixed:x", "mpc:1", "mpc:2", "mpc:5"];
        Figure all = Plot($"grid:2x2 --policy {string.Join(',', policies)}");
        Figure reversed = Plot($"grid:2x2 grid:2x3 --policy fixed:y,{string.Join(',', Enumerable.Reverse(policies))}");
        Assert.All(policies, policy => Assert.Equal(all.Legend[policy], reversed.Legend[policy]));

        Figure alone = Plot("fire-freeze --policy mpc:1 --success 0.5,1 --estimator age-aware,map");
        Assert.Equal(all.Legend["mpc:1"], alone.Legend["mpc:1, map"]);
        Symbol other = alone.Legend["mpc:1, age-aware"];
        Assert.Equal((all.Legend["mpc:1"].Colour, all.Legend["mpc:1"].Marker), (other.Colour, other.Marker));
    }

    [Fact]
    public void EveryPolicyThatTakesNoSensorHasAStyleOfItsOwn()
    {
        string[] common =
        [
            "random",
            "round-robin",
            "erasure-aware",
            "mpc:1",
            "mpc:2",
            "mpc:3",
            "mpc:4",
            "rl-mpc:1",
            "controller",
        ];
        Assert.Distinct(common.Select(policy => PolicyStyle.Of(policy).Colour));
        Assert.Distinct(common.Select(policy => PolicyStyle.Of(policy).Marker));

        IEnumerable<string> deep = Enumerable
            .Range(1, Limits.Depth)
            .SelectMany(depth => new[] { $"mpc:{depth}", $"rl-mpc:{depth}" });
        Assert.Distinct(common.Union(deep).Select(PolicyStyle.Of));
    }

    [Theory]
    [InlineData("grid:2x2 --policy mpc:1,mpc:2,fixed:x,fixed:y --estimator map,age-aware", 8)]
    [InlineData("priced.json --policy mpc:1 --estimator map,age-aware,last-value --success 0.5,1", 3)]
    [InlineData("grid:2x2 grid:2x3 --policy random,mpc:1 --success 0.5,1", 4)]
    [InlineData("grid:1x2 grid:2x1 --policy random,controller --age-cap none --success 0.9,1", 6)]
    public void TheLinesOfAFigureLookDifferent(string call, int lines)
    {
        Figure figure = Plot(call);
        Assert.Equal(lines, figure.Legend.Count);

        // Each of these must do alone, since a line of one point shows no dashes and a bound has no markers.
        Assert.Distinct(figure.Legend.Values.Select(symbol => symbol with { Fill = "" }));
        Assert.Distinct(
            figure.Legend.Values.Where(symbol => symbol.Marker != "").Select(symbol => symbol with { Dashes = "" })
        );
    }

    [Fact]
    public void ManyLinesOfOnePolicyAreNumbered()
    {
        Figure figure = Plot("grid:2x2 --policy random --budget 0.2,0.5 --success 0.1,0.2,0.3,0.4,0.5,0.6,0.7");
        Assert.All(Enumerable.Range(1, 7), number =>
        {
            Assert.Contains($"ρ = 0.{number}, random [{number}]", figure.Legend.Keys);
            Assert.Contains($"[{number}]", figure.Texts);
        });
    }

    [Fact]
    public void ALongListOfSimilarNamesFitsTheLegendAndStaysDistinct()
    {
        // There are more names than styles, and they differ only in the part that a short label would leave out.
        string padding = new('s', 25);
        string[] sensors = [.. Enumerable.Range(0, 70).Select(number => $"{padding}{number}{padding}")];
        string options = string.Join(' ', sensors.Select(sensor => $"--sensor {sensor}=a,b,b"));
        Assert.Equal(0, Run($"import clean.csv {options} -o many.json").Status);

        string[] policies = Array.ConvertAll(sensors, sensor => $"fixed:{sensor}");
        Figure figure = Plot($"many.json --success 0.5,1 --policy {string.Join(',', policies)}");
        Assert.Equal(policies, figure.Legend.Keys.Select(label => label.Split(' ')[0]));
        Assert.Distinct(
            figure.Legend.Select(entry => (entry.Value, Number: entry.Key.Split(' ').ElementAtOrDefault(1)))
        );
        Assert.True(figure.LegendFits);
    }

    [Fact]
    public void AScenarioGoesByItsNameUnlessAnotherHasTheSame()
    {
        string path = Path.Combine("a-folder-with-a-name-that-is-too-long-for-a-title", "priced.json");
        Directory.CreateDirectory(In(Path.GetDirectoryName(path)!));
        File.Copy(In("priced.json"), In(path));
        Assert.Contains("priced", Plot($"{path} --policy random --success 0.5,1").Texts);
        Assert.Equal(0, Run($"trace {path} --plot run.svg").Status);
        Assert.Contains("priced, mpc:1", Labels("run.svg"));
        Assert.Superset(
            new HashSet<string> { path, "priced.json", "link-status" },
            Plot($"{path} priced.json link-status.json --policy random").Texts
        );
    }

    [Theory]
    [InlineData("--budget 0.2,0.5 --policy random --estimator age-aware", "Estimator: age-aware")]
    [InlineData("--policy random,controller", "Estimator: map (the controller has its own)")]
    [InlineData("--policy random --estimator map,age-aware", null)]
    public void AnEstimatorThatAllLinesShareIsNamedOnce(string options, string? subtitle) =>
        Assert.Equal(
            subtitle,
            Plot($"grid:1x2 {options}")
                .Texts.SingleOrDefault(text => text.StartsWith("Estimator", StringComparison.Ordinal))
        );

    private Figure Plot(string call)
    {
        Result result = Run($"compare {call} --slots 100 --plot plot.svg");
        Assert.True(result.Status == 0, result.ToString());
        return new Figure(In("plot.svg"));
    }

    private HashSet<string> Labels(string plot) => new Figure(In(plot)).Texts;
}
