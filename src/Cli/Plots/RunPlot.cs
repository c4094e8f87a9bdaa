using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Series;

namespace AoiiVerified.Cli;

/// <summary>The plot of trace, in three panels: the state and the estimate, the pulls, and the age.</summary>
internal sealed class RunPlot(SourceProblem point, Policy policy, IReadOnlyList<TracedSlot> slots)
{
    public const int MostSlots = 300;

    // How many names would fit along the full height of the plot. If a panel has too many, some are not shown.
    private const int MostLabels = 32;

    private readonly Scenario scenario = point.Scenario;

    public void Write(TextWriter output)
    {
        PlotModel plot = Plots.Create($"{PlotText.ScenarioName(point.Name)}, {PlotText.Shorten(policy.ToString())}");
        plot.Axes.Add(
            new LinearAxis
            {
                Position = AxisPosition.Bottom,
                Title = "Slot",
                Minimum = -0.5,
                Maximum = slots.Count + 0.5,
                MinimumMajorStep = 1,
                MinorTickSize = 0,
                AxisTitleDistance = 10,
            }
        );
        AddStates(plot);
        AddPulls(plot);
        AddAges(plot);
        Plots.Write(output, plot, Math.Max(900, 5 * slots.Count), 620);
    }

    /// <summary>
    /// An axis with a row for each name, from the top down. It spans the part of the plot's height from
    /// <paramref name="start"/> to <paramref name="end"/>, where 0 is the bottom and 1 the top.
    /// </summary>
    private static LinearAxis Rows(string key, string[] names, double start, double end)
    {
        Dictionary<string, string> labels = PlotText.DistinctLabels(names, PlotText.Shorten);
        return new()
        {
            Key = key,
            Position = AxisPosition.Left,
            StartPosition = end,
            EndPosition = start,
            Minimum = -0.6,
            Maximum = names.Length - 0.4,
            MajorStep = Math.Ceiling(names.Length / (MostLabels * (end - start))),
            MinorTickSize = 0,
            MajorGridlineStyle = LineStyle.Dot,
            LabelFormatter = row =>
                names.ElementAtOrDefault((int)Math.Round(row)) is { } name ? PlotText.Literal(labels[name]) : "",
        };
    }

    /// <summary>The corners of a step function, which has one value for slot 0 and one for each later slot.</summary>
    private static IEnumerable<DataPoint> Steps(double first, IEnumerable<double> rest) =>
        rest.Prepend(first).SelectMany((y, slot) => new DataPoint[] { new(slot - 0.5, y), new(slot + 0.5, y) });

    private void AddStates(PlotModel plot)
    {
        int[] seen =
        [
            .. slots
                .SelectMany(slot => new[] { slot.Truth!.State, slot.Estimate })
                .Append(scenario.InitialIndex)
                .Distinct()
                .Order(),
        ];
        plot.Axes.Add(Rows("state", Array.ConvertAll(seen, state => scenario.States[state]), 0.53, 1));
        Add("true state", Plots.Grey, 7, slot => slot.Truth!.State);
        Add("estimate", Plots.Blue, 2, slot => slot.Estimate);

        void Add(string name, OxyColor colour, double thickness, Func<TracedSlot, int> state)
        {
            LineSeries line = new()
            {
                Title = name,
                YAxisKey = "state",
                Color = colour,
                StrokeThickness = thickness,
            };
            double Row(int of) => Array.BinarySearch(seen, of);
            line.Points.AddRange(Steps(Row(scenario.InitialIndex), slots.Select(slot => Row(state(slot)))));
            plot.Series.Add(line);
        }
    }

    private void AddPulls(PlotModel plot)
    {
        int[] pulled =
        [
            .. slots.Select(slot => slot.Pull.Action).Where(k => k < scenario.Sensors.Count).Distinct().Order(),
        ];
        plot.Axes.Add(Rows("pull", Array.ConvertAll(pulled, sensor => scenario.Sensors[sensor].Name), 0.36, 0.49));
        Add("reading arrived", MarkerType.Circle, OxyColors.Black, erased: false);
        Add("erased", MarkerType.Cross, Plots.Vermilion, erased: true);

        void Add(string name, MarkerType marker, OxyColor colour, bool erased)
        {
            ScatterSeries marks = new()
            {
                Title = name,
                YAxisKey = "pull",
                MarkerType = marker,
                MarkerSize = (erased ? 4 : 2.5) * (slots.Count > 100 ? 0.6 : 1),
                MarkerFill = colour,
                MarkerStroke = colour,
                MarkerStrokeThickness = erased ? 1.8 : 0,
            };
            marks.Points.AddRange(
                from slot in slots.Index()
                let row = Array.IndexOf(pulled, slot.Item.Pull.Action)
                where row >= 0 && slot.Item.Pull.IsErased == erased
                select new ScatterPoint(slot.Index + 1, row)
            );
            plot.Series.Add(marks);
        }
    }

    private void AddAges(PlotModel plot)
    {
        plot.Axes.Add(
            new LinearAxis
            {
                Key = "age",
                Position = AxisPosition.Left,
                EndPosition = 0.32,
                Title = "Age in slots",
                Minimum = 0,
                MinimumRange = 1,
                MaximumPadding = 0.1,
                MinimumMajorStep = 1,
                IntervalLength = 30,
                MinorTickSize = 0,
                MajorGridlineStyle = LineStyle.Dot,
            }
        );
        AreaSeries ages = new()
        {
            Title = "AoII",
            YAxisKey = "age",
            Color = Plots.Orange,
            Color2 = OxyColors.Transparent,
            Fill = OxyColor.FromAColor(110, Plots.Orange),
            StrokeThickness = 1.5,
        };
        ages.Points.AddRange(Steps(0, slots.Select(slot => (double)slot.Truth!.Aoii!.Value)));
        plot.Series.Add(ages);

        // With a penalty, the expected cost is not in slots, so it does not belong on this axis.
        if (scenario.Penalty is null)
        {
            LineSeries mean = new()
            {
                Title = "expected AoII",
                YAxisKey = "age",
                Color = OxyColors.Black,
                StrokeThickness = 1.2,
            };
            mean.Points.AddRange(Steps(0, slots.Select(slot => slot.ExpectedAoii)));
            plot.Series.Add(mean);
        }
    }
}
