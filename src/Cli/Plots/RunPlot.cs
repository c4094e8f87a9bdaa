using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Series;

namespace AoiiVerified.Cli;

/// <summary>One run in three panels: the state and the estimate, what each pull brought, and the age.</summary>
internal sealed class RunPlot(string title, Scenario scenario, IReadOnlyList<TracedSlot> slots)
{
    public const int MostSlots = 300;

    private const int MostLabels = 16;

    public void Write(TextWriter output)
    {
        PlotModel plot = Plots.Create(Plots.Clip(title));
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

    /// <summary>An axis with a row for each name, from the top down.</summary>
    private static LinearAxis Rows(string key, string[] names, double start, double end) =>
        new()
        {
            Key = key,
            Position = AxisPosition.Left,
            StartPosition = end,
            EndPosition = start,
            Minimum = -0.6,
            Maximum = names.Length - 0.4,
            MajorStep = Math.Ceiling(names.Length / (2 * MostLabels * (end - start))),
            MinorTickSize = 0,
            MajorGridlineStyle = LineStyle.Dot,
            LabelFormatter = row => Plots.Clip(names.ElementAtOrDefault((int)Math.Round(row)) ?? ""),
        };

    /// <summary>A value for each slot from 0, held across that slot.</summary>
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
        Add("true state", OxyColor.Parse("#B8B8B8"), 7, slot => slot.Truth!.State);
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

        // A penalty is in other units than the age.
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
