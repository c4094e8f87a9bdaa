using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Series;

namespace AoiiVerified.Cli;

/// <summary>The results of compare as SVG. Series differ in marker and dash too, so they survive greyscale.</summary>
internal sealed class ComparisonPlot(IReadOnlyList<ComparedPoint> points, ComparisonPlot.Against against)
{
    private static readonly MarkerType[] Markers =
    [
        MarkerType.Circle,
        MarkerType.Square,
        MarkerType.Triangle,
        MarkerType.Diamond,
        MarkerType.Cross,
        MarkerType.Plus,
    ];
    private static readonly LineStyle[] Dashes =
    [
        LineStyle.Solid,
        LineStyle.Dash,
        LineStyle.Dot,
        LineStyle.DashDot,
        LineStyle.LongDash,
    ];

    private readonly string[] scenarios = [.. points.Select(point => point.Name).Distinct()];

    /// <summary>What runs along the bottom.</summary>
    public enum Against
    {
        Scenario,
        Success,
        Budget,
    }

    private string Cost => string.Join(" or ", points.Select(point => point.Cost).Distinct().DefaultIfEmpty("AoII"));

    private bool IsPriced => points.Any(point => point.Scenario.IsPriced);

    /// <summary>Draws the means. A lower bound is on the total, so with one, prices are counted too.</summary>
    public void WriteMeans(TextWriter output)
    {
        ComparedPoint[] bounded = [.. points.Where(point => point.LowerBound is not null)];
        bool total = bounded.Length > 0 && IsPriced;
        string unit =
            total ? " plus price"
            : Cost == "AoII" ? " in slots"
            : "";
        PlotModel plot = Draw($"Mean {Cost}{unit}, with 95% interval", result =>
            total ? result.Total : result.MeanAoii
        );
        foreach (IGrouping<string, ComparedPoint> line in bounded.GroupBy(point => Setting(point, name => name)))
        {
            AddBound(plot, Setting(line.First(), Plots.Clip) + "lower bound", [.. line.OrderBy(X)]);
        }

        Plots.Write(output, plot, 780, 520);
    }

    public void WriteGaps(TextWriter output)
    {
        string title = $"{(IsPriced ? "Total" : $"Mean {Cost}")} above the best, with paired 95% interval";
        Plots.Write(output, Draw(title, result => result.GapToBest), 780, 520);
    }

    private static LinearAxis ShareAxis(string title) =>
        new()
        {
            Position = AxisPosition.Bottom,
            Title = title,
            MinorTickSize = 0,
            MinimumPadding = 0.03,
            MaximumPadding = 0.03,
            AxisTitleDistance = 10,
        };

    private static LinearAxis ScenarioAxis(string[] scenarios) =>
        new()
        {
            Position = AxisPosition.Bottom,
            Title = "Scenario",
            Minimum = -0.5,
            Maximum = Math.Max(scenarios.Length, 1) - 0.5,
            MajorStep = 1,
            MinorStep = 1,
            AxisTitleDistance = 10,
            Angle = scenarios.Sum(name => Plots.Clip(name).Length + 1) > 80 ? -35 : 0,
            LabelFormatter = position => Plots.Clip(scenarios.ElementAtOrDefault((int)Math.Round(position)) ?? ""),
        };

    private static void AddSeries(PlotModel plot, int index, string label, (double X, Interval Y)[] values)
    {
        OxyColor colour = Plots.Palette[index % Plots.Palette.Length];
        LineSeries line = new()
        {
            Title = label,
            Color = colour,
            StrokeThickness = 1.5,
            LineStyle = Dashes[index % Dashes.Length],
            MarkerType = Markers[index % Markers.Length],
            MarkerSize = 4.5,
            MarkerStroke = colour,
            MarkerStrokeThickness = 1.3,
            MarkerFill = index / Markers.Length % 2 == 0 ? OxyColors.Transparent : colour,
        };
        line.Points.AddRange(values.Select(value => new DataPoint(value.X, value.Y.Mean)));
        ScatterErrorSeries bars = new()
        {
            MarkerType = MarkerType.None,
            ErrorBarColor = colour,
            ErrorBarStopWidth = 3,
            MinimumErrorSize = 0,
        };
        bars.Points.AddRange(values.Select(value => new ScatterErrorPoint(value.X, value.Y.Mean, 0, value.Y.Ci95)));

        // An invisible line through the ends of the bars, as the axis would not otherwise make room for them.
        LineSeries extent = new() { LineStyle = LineStyle.None };
        extent.Points.AddRange(
            values.SelectMany(value =>
                new DataPoint[] { new(value.X, value.Y.Mean - value.Y.Ci95), new(value.X, value.Y.Mean + value.Y.Ci95) }
            )
        );
        plot.Series.Add(line);
        plot.Series.Add(bars);
        plot.Series.Add(extent);
    }

    private void AddBound(PlotModel plot, string label, ComparedPoint[] line)
    {
        // It goes under the other series. A lone point has no neighbour to join, so it is drawn as a level.
        double reach =
            line.Length > 1 ? 0
            : against == Against.Scenario ? 0.45
            : 0.02;
        LineSeries bound = new()
        {
            Title = label,
            Color = OxyColor.Parse("#B8B8B8"),
            StrokeThickness = 5,
        };
        bound.Points.AddRange(
            from point in line
            from x in new[] { X(point) - reach, X(point) + reach }.Distinct()
            select new DataPoint(x, point.LowerBound!.Value)
        );
        plot.Series.Insert(0, bound);
    }

    private PlotModel Draw(string title, Func<PolicyResult, Interval> measure)
    {
        bool alone = scenarios.Length == 1;
        PlotModel plot = Plots.Create(against != Against.Scenario && alone ? Plots.Clip(scenarios[0]) : null);
        plot.Axes.Add(
            new LinearAxis
            {
                Position = AxisPosition.Left,
                Title = title,
                MajorGridlineStyle = LineStyle.Solid,
                MinimumPadding = 0.05,
                MaximumPadding = 0.05,
                AxisTitleDistance = 12,
            }
        );
        plot.Axes.Add(
            against switch
            {
                Against.Budget => ShareAxis("Budget: the share of slots with a pull"),
                Against.Success => ShareAxis("Success probability ρ"),
                _ => ScenarioAxis(scenarios),
            }
        );

        IGrouping<string, (ComparedPoint Point, PolicyResult Result)>[] series =
        [
            .. from point in points
            from result in point.Results
            group (point, result) by Label(point, result, name => name),
        ];
        foreach ((int k, IGrouping<string, (ComparedPoint Point, PolicyResult Result)> line) in series.Index())
        {
            // A lone scenario has no line to follow, so its policies stand side by side.
            double shift = against == Against.Scenario && alone ? ((k + 0.5) / series.Length * 0.8) - 0.4 : 0;
            AddSeries(
                plot,
                k,
                Label(line.First().Point, line.First().Result, Plots.Clip),
                [.. line.OrderBy(at => X(at.Point)).Select(at => (X(at.Point) + shift, measure(at.Result)))]
            );
        }

        return plot;
    }

    private double X(ComparedPoint point) =>
        against switch
        {
            Against.Budget => point.Point.Budget!.Value,
            Against.Success => point.Scenario.Success,
            _ => Array.IndexOf(scenarios, point.Name),
        };

    /// <summary>What varies between points and is not along the bottom.</summary>
    private string Setting(ComparedPoint point, Func<string, string> show)
    {
        bool bySuccess =
            against == Against.Budget
            && points.Any(other => other.Name == point.Name && other.Scenario.Success != point.Scenario.Success);
        return (against != Against.Scenario && scenarios.Length > 1 ? $"{show(point.Name)}, " : "")
            + (bySuccess ? $"ρ = {Numbers.Shortest(point.Scenario.Success)}, " : "");
    }

    private string Label(ComparedPoint point, PolicyResult result, Func<string, string> show)
    {
        bool byEstimator = point.Results.Count(other => other.Policy.Name == result.Policy.Name) > 1;
        return Setting(point, show)
            + show(result.Policy.Name)
            + (byEstimator ? $", {ComparedPoint.EstimatorOf(result)}" : "");
    }
}
