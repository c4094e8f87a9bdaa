using OxyPlot;
using OxyPlot.Axes;

namespace AoiiVerified.Cli;

/// <summary>
/// The plots of compare. There is a line for each policy and estimator, and for each scenario or success probability
/// that is not on the horizontal axis.
/// </summary>
internal sealed class ComparisonPlot(IReadOnlyList<ComparedPoint> points, ComparisonPlot.Against against)
{
    private const int Width = 780;
    private const int Height = 540;

    private readonly string[] scenarios = [.. points.Select(point => point.Name).Distinct()];
    private readonly Dictionary<string, string> scenarioLabels = PlotText.DistinctLabels(
        points.Select(point => point.Name),
        PlotText.ScenarioName
    );
    private readonly Dictionary<string, string> policyLabels = PlotText.DistinctLabels(
        points.SelectMany(point => point.Results).Select(result => result.Policy),
        PlotText.Shorten
    );

    // A policy that makes its own estimates adds no estimator.
    private readonly Estimator[] estimators =
    [
        .. points.SelectMany(point => point.Results).Select(result => result.Estimator).OfType<Estimator>().Distinct(),
    ];

    /// <summary>The quantity on the horizontal axis.</summary>
    public enum Against
    {
        Scenario,
        Success,
        Budget,
        Pulls,
    }

    private string Cost => string.Join(" or ", points.Select(point => point.Cost).Distinct().DefaultIfEmpty("AoII"));

    private bool IsFleet => points.Any(point => point.Fleet is not null);

    private bool IsPriced => points.Any(point => point.IsPriced);

    /// <summary>Draws the mean costs. A lower bound includes the prices, so beside one the means do too.</summary>
    public void WriteMeans(TextWriter output)
    {
        IGrouping<string, (double X, double Lower)>[] bounded =
        [
            .. from point in points
            from bound in point.Bounds
            group (
                X(point),
                bound.Lower
            ) by $"{Setting(point)}lower bound{(bound.HoldsLastValue ? $", {LastValue.Name}" : "")}",
        ];
        bool total = bounded.Length > 0 && IsPriced;
        string unit =
            total ? " plus price"
            : Cost == "AoII" ? " in slots"
            : "";
        PlotModel plot = Draw($"{(IsFleet ? "Summed mean" : "Mean")} {Cost}{unit}, with 95% interval", result =>
            total ? result.Means.Total : result.Means.Expected
        );
        foreach (
            (int index, IGrouping<string, (double X, double)> line) in bounded
                .OrderBy(line => line.Key, StringComparer.Ordinal)
                .Index()
        )
        {
            PlotLines.AddBound(
                plot,
                line.Key,
                new LineVariant(index, bounded.Length),
                BoundPath([.. line.OrderBy(at => at.X)])
            );
        }

        Plots.Write(output, plot, Width, Height);
    }

    /// <summary>Draws how far each policy is above the best one at the same point.</summary>
    public void WriteGaps(TextWriter output)
    {
        string title = $"{(IsPriced ? "Total" : $"Mean {Cost}")} above the best, with paired 95% interval";
        Plots.Write(output, Draw(title, result => result.Means.GapToBest), Width, Height);
    }

    private static LinearAxis ShareAxis(string title, double leastStep = 0) =>
        new()
        {
            Position = AxisPosition.Bottom,
            Title = title,
            MinimumMajorStep = leastStep,
            MinorTickSize = 0,
            MinimumPadding = 0.03,
            MaximumPadding = 0.03,
            AxisTitleDistance = 10,
        };

    private static LinearAxis ScenarioAxis(string[] labels) =>
        new()
        {
            Position = AxisPosition.Bottom,
            Title = "Scenario",
            Minimum = -0.5,
            Maximum = Math.Max(labels.Length, 1) - 0.5,
            MajorStep = 1,
            MinorStep = 1,
            AxisTitleDistance = 10,

            // About 80 characters fit side by side.
            Angle = labels.Sum(label => label.Length + 1) > 80 ? -35 : 0,
            LabelFormatter = position => PlotText.Literal(labels.ElementAtOrDefault((int)Math.Round(position)) ?? ""),
        };

    /// <summary>The lines that share a style are ranked in a way that ignores the order of the arguments.</summary>
    private static LineVariant VariantOf(Line line, IEnumerable<Line> all)
    {
        Line[] alike =
        [
            .. all.Where(other => other.Style == line.Style)
                .OrderBy(other => other.Policy, StringComparer.Ordinal)
                .ThenBy(other => other.Estimator)
                .ThenBy(other => other.Setting, StringComparer.Ordinal),
        ];
        return new LineVariant(Array.IndexOf(alike, line), alike.Length);
    }

    private PlotModel Draw(string title, Func<ComparedResult, Interval> measure)
    {
        bool oneScenario = scenarios.Length == 1;
        PlotModel plot = Plots.Create(
            against != Against.Scenario && oneScenario ? scenarioLabels[scenarios[0]] : null,
            Subtitle()
        );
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
                Against.Pulls => ShareAxis("Pulls in a slot", leastStep: 1),
                Against.Success => ShareAxis("Success probability ρ"),
                _ => ScenarioAxis(Array.ConvertAll(scenarios, name => scenarioLabels[name])),
            }
        );

        IGrouping<Line, (double X, Interval Y)>[] lines =
        [
            .. from point in points
            from result in point.Results
            group (X(point), measure(result)) by new Line(result.Policy, result.Estimator, Setting(point)),
        ];
        foreach ((int index, IGrouping<Line, (double X, Interval Y)> line) in lines.Index())
        {
            // With one scenario on the axis, every line is a single point. They are spread out side by side.
            double shift = against == Against.Scenario && oneScenario ? ((index + 0.5) / lines.Length * 0.8) - 0.4 : 0;
            PlotLines.AddPolicy(
                plot,
                Label(line.Key),
                line.Key.Style,
                VariantOf(line.Key, lines.Select(other => other.Key)),
                [.. line.OrderBy(value => value.X).Select(value => (value.X + shift, value.Y))]
            );
        }

        return plot;
    }

    private DataPoint[] BoundPath((double X, double Lower)[] line)
    {
        // A single point would not show, so it is stretched this far to each side.
        double reach =
            line.Length > 1 ? 0
            : against == Against.Scenario ? 0.45
            : 0.02;
        return
        [
            .. from point in line
            from x in new[] { point.X - reach, point.X + reach }.Distinct()
            select new DataPoint(x, point.Lower),
        ];
    }

    /// <summary>Names the estimator if all lines share one. Where there are several, the legend names them.</summary>
    private string? Subtitle()
    {
        string[] giving =
        [
            .. points
                .SelectMany(point => point.Results)
                .Where(result => result.Estimator is null)
                .Select(result => result.Policy)
                .Distinct(),
        ];
        string others = giving switch
        {
            [] => "",
            ["controller"] => " (the controller has its own)",
            [string one] => $" ({PlotText.Literal(policyLabels[one])} has its own)",
            _ => " (some policies have their own)",
        };
        return estimators is [Estimator only] ? $"Estimator: {EstimatorNames.Of(only)}{others}" : null;
    }

    private double X(ComparedPoint point) =>
        against switch
        {
            Against.Budget => point.Budget!.Value,
            Against.Pulls => point.Fleet!.Pulls,
            Against.Success => point.Success!.Value,
            _ => Array.IndexOf(scenarios, point.Name),
        };

    private string Label(Line line) =>
        line.Setting
        + policyLabels[line.Policy]
        + (estimators.Length > 1 && line.Estimator is { } estimator ? $", {EstimatorNames.Of(estimator)}" : "");

    /// <summary>
    /// The start of a line's label, such as "grid:3x3, ρ = 0.5, ". It names the scenario and the success probability
    /// where they vary but are not on the horizontal axis.
    /// </summary>
    private string Setting(ComparedPoint point)
    {
        bool byScenario = against != Against.Scenario && scenarios.Length > 1;
        bool bySuccess =
            against is Against.Budget or Against.Pulls
            && points.Any(other => other.Name == point.Name && other.Success != point.Success);
        return (byScenario ? $"{scenarioLabels[point.Name]}, " : "")
            + (bySuccess ? $"ρ = {Numbers.Shortest(point.Success!.Value)}, " : "");
    }

    /// <summary>What the results on one line have in common. The estimator is null if the policy has its own.</summary>
    private sealed record Line(string Policy, Estimator? Estimator, string Setting)
    {
        public PolicyStyle Style { get; } = PolicyStyle.Of(Policy);
    }
}
