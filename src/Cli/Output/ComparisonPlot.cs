using System.Globalization;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;

namespace AoiiVerified.Cli;

/// <summary>Mean AoII with its intervals, as SVG. Series differ in marker and dash as well as colour, so they survive greyscale.</summary>
internal static class ComparisonPlot
{
    private const int LongestLabel = 40;

    // From Okabe and Ito's palette for colour-blind readers.
    private static readonly string[] Colours =
    [
        "#000000",
        "#E69F00",
        "#009E73",
        "#0072B2",
        "#D55E00",
        "#CC79A7",
        "#56B4E9",
    ];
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

    public static void Write(TextWriter output, IReadOnlyList<Point> points, bool againstSuccess)
    {
        string[] scenarios = [.. points.Select(point => point.Name).Distinct()];
        bool manyEstimators =
            points.SelectMany(point => point.Results).DistinctBy(result => result.Policy.Estimator).Count() > 1;
        string Label(Point point, Policy policy) =>
            (againstSuccess && scenarios.Length > 1 ? $"{Clip(point.Name)}, " : "")
            + Clip(policy.Name)
            + (manyEstimators ? $", {EstimatorNames.Of(policy.Estimator)}" : "");

        var series = points
            .SelectMany(point =>
                point.Results.Select(result =>
                    (
                        Key: (againstSuccess ? point.Name : "", result.Policy.Name, result.Policy.Estimator),
                        Label: Label(point, result.Policy),
                        X: againstSuccess ? point.Scenario.Success : Array.IndexOf(scenarios, point.Name),
                        Y: result.MeanAoii
                    )
                )
            )
            .GroupBy(value => value.Key)
            .ToArray();

        PlotModel plot = new()
        {
            Background = OxyColors.White,
            Culture = CultureInfo.InvariantCulture,
            DefaultFont = "sans-serif",
            DefaultFontSize = 13,
        };
        plot.Title = againstSuccess && scenarios.Length == 1 ? Clip(scenarios[0]) : null;
        plot.TitleFontSize = 15;
        plot.Legends.Add(
            new Legend
            {
                LegendPlacement = LegendPlacement.Outside,
                LegendPosition = LegendPosition.RightTop,
                LegendSymbolLength = 48,
                LegendLineSpacing = 8,
                LegendFontSize = 13,
            }
        );
        plot.Axes.Add(
            new LinearAxis
            {
                Position = AxisPosition.Left,
                Title = "Mean AoII in slots, with 95% interval",
                MajorGridlineStyle = LineStyle.Solid,
                MinimumPadding = 0.05,
                MaximumPadding = 0.05,
                AxisTitleDistance = 12,
            }
        );
        plot.Axes.Add(againstSuccess ? SuccessAxis() : ScenarioAxis(scenarios));
        for (int k = 0; k < series.Length; k++)
        {
            // A lone scenario has no line to follow, so its policies stand side by side.
            double shift = !againstSuccess && scenarios.Length == 1 ? ((k + 0.5) / series.Length * 0.8) - 0.4 : 0;
            AddSeries(
                plot,
                k,
                series[k].First().Label,
                [.. series[k].Select(value => (value.X + shift, value.Y)).OrderBy(value => value.Item1)]
            );
        }

        int legend =
            8 * series.Select(one => one.First().Label.Length).DefaultIfEmpty().Max() * ((series.Length / 20) + 1);

        // Many viewers ignore dominant-baseline, so text is placed without it.
        SvgExporter exporter = new()
        {
            Width = 780 + legend,
            Height = 520,
            IsDocument = true,
            UseVerticalTextAlignmentWorkaround = true,
            TextMeasurer = new WideText(),
        };
        output.WriteLine(exporter.ExportToString(plot).TrimStart('\uFEFF').ReplaceLineEndings("\n"));
    }

    private static string Clip(string text) =>
        Names.Printable(text.Length > LongestLabel ? "…" + text[^LongestLabel..] : text);

    private static LinearAxis SuccessAxis() =>
        new()
        {
            Position = AxisPosition.Bottom,
            Title = "Success probability ρ",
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
            Angle = scenarios.Sum(name => Clip(name).Length + 1) > 80 ? -35 : 0,
            LabelFormatter = position => Clip(scenarios.ElementAtOrDefault((int)Math.Round(position)) ?? ""),
        };

    private static void AddSeries(PlotModel plot, int index, string label, (double X, Interval Y)[] values)
    {
        OxyColor colour = OxyColor.Parse(Colours[index % Colours.Length]);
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

    /// <summary>Measures text with room to spare, as the viewer picks the font and some are much wider than Arial.</summary>
    private sealed class WideText() : PdfRenderContext(1, 1, OxyColors.White)
    {
        public override OxySize MeasureText(string text, string fontFamily, double fontSize, double fontWeight) =>
            new(0.64 * fontSize * text.Length, fontSize);
    }
}
