using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Series;

namespace AoiiVerified.Cli;

/// <summary>Draws the two kinds of line in a <see cref="ComparisonPlot"/>: a policy, and a lower bound.</summary>
internal static class PlotLines
{
    /// <summary>Adds a line through the means, with a marker and an error bar at each.</summary>
    public static void AddPolicy(
        PlotModel plot,
        string label,
        PolicyStyle style,
        LineVariant variant,
        (double X, Interval Y)[] values
    )
    {
        LineSeries line = Labelled(
            plot,
            label,
            style.Colour,
            variant,
            [.. values.Select(at => new DataPoint(at.X, at.Y.Mean))]
        );
        line.StrokeThickness = 1.8;
        line.MarkerType = style.Marker is null ? MarkerType.Circle : MarkerType.Custom;
        line.MarkerOutline = style.Marker;
        line.MarkerSize = 4.8;
        line.MarkerStroke = style.Colour;
        line.MarkerStrokeThickness = 1.4;
        line.MarkerFill = variant.Fill(style.Colour);
        plot.Series.Add(line);
        AddErrorBars(plot, style.Colour, values);
    }

    /// <summary>Adds a thick grey line, beneath the policies' lines.</summary>
    public static void AddBound(PlotModel plot, string label, LineVariant variant, DataPoint[] path)
    {
        LineSeries line = Labelled(plot, label, Plots.Grey, variant, path);
        line.StrokeThickness = 5;
        plot.Series.Insert(variant.Index, line);
    }

    /// <summary>A line with its entry in the legend. If it needs a number, that is added to the plot.</summary>
    private static LineSeries Labelled(
        PlotModel plot,
        string label,
        OxyColor colour,
        LineVariant variant,
        DataPoint[] path
    )
    {
        if (variant.Number is { } number)
        {
            label += $" {number}";

            // The numbers are staggered along the lines, so that those of close lines do not overlap.
            plot.Annotations.Add(
                new TextAnnotation
                {
                    Text = number,
                    TextPosition = Along(path, (variant.Index + 0.5) / variant.Count),
                    TextVerticalAlignment = VerticalAlignment.Middle,
                    TextColor = colour,
                    Background = OxyColors.White,
                    Padding = new OxyThickness(0),
                    StrokeThickness = 0,
                    FontSize = 11,
                }
            );
        }

        // Left to itself, OxyPlot would choose a line style by the line's position in the plot.
        LineSeries line = new()
        {
            Title = PlotText.Literal(label),
            Color = colour,
            LineStyle = LineStyle.Solid,
            Dashes = variant.Dashes,
        };
        line.Points.AddRange(path);
        return line;
    }

    /// <summary>The point that lies this share of the way along a path, counting its segments as equal.</summary>
    private static DataPoint Along(DataPoint[] path, double share)
    {
        double position = share * (path.Length - 1);
        DataPoint from = path[(int)Math.Floor(position)];
        DataPoint to = path[(int)Math.Ceiling(position)];
        double part = position - Math.Floor(position);
        return new DataPoint(double.Lerp(from.X, to.X, part), double.Lerp(from.Y, to.Y, part));
    }

    private static void AddErrorBars(PlotModel plot, OxyColor colour, (double X, Interval Y)[] values)
    {
        ScatterErrorSeries bars = new()
        {
            MarkerType = MarkerType.None,
            ErrorBarColor = colour,
            ErrorBarStopWidth = 3,
            MinimumErrorSize = 0,
        };

        // OxyPlot does not extend an axis to hold error bars, so an invisible line is drawn through their ends.
        LineSeries extent = new() { LineStyle = LineStyle.None };
        foreach ((double x, Interval y) in values)
        {
            // OxyPlot takes the whole length of a bar, and Ci95 is the half-width of the interval.
            bars.Points.Add(new ScatterErrorPoint(x, y.Mean, 0, 2 * y.Ci95));
            extent.Points.AddRange([new DataPoint(x, y.Mean - y.Ci95), new DataPoint(x, y.Mean + y.Ci95)]);
        }

        plot.Series.Add(bars);
        plot.Series.Add(extent);
    }
}
