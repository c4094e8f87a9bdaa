using AoiiVerified.Solver;

namespace AoiiVerified.Cli;

/// <summary>Describes a controller to a person, and says what its user might not expect of it.</summary>
internal sealed class ControllerReport(Controller controller)
{
    /// <summary>The table is listed in full up to this many nodes.</summary>
    private const int Listed = 40;

    /// <summary>A controller that spends less than this share of its budget is pointed out.</summary>
    private const double LittleOfTheBudget = 0.5;

    /// <summary>A share of the slots that counts as 0.</summary>
    private const double Rounding = 1e-8;

    private readonly Lazy<(ControllerMeans? Value, string WhyNot)> means = new(() => MeansOf(controller));

    public string Size => $"{Numbers.Count(controller.Count, "node")}, starting at node {controller.Start}";

    /// <summary>Lists a small controller's table.</summary>
    public void WriteNodes(TextWriter output)
    {
        Scenario scenario = controller.Scenario;
        if (controller.Count <= Listed)
        {
            output.WriteLine();
            TextTable.Write(
                output,
                [
                    ["node", "estimate", "sensor", "erased", "next"],
                    .. controller.Nodes.Select(Row),
                ]
            );
        }

        string[] Row(PolicyNode node, int position)
        {
            Sensor sensor = scenario.Actions[node.Action];
            string next = string.Join(
                ", ",
                node.Next.Select((to, reading) => $"{Names.Quote(sensor.Readings[reading])} {to}")
            );
            return [$"{position}", scenario.States[node.Estimate], sensor.Name, $"{node.Erased}", next];
        }
    }

    /// <summary>The rows on the controller's long-run cost, pull rates and estimates.</summary>
    public string[][] Rows()
    {
        if (means.Value.Value is not { } own)
        {
            return
            [
                ["pulls", means.Value.WhyNot],
            ];
        }

        Scenario scenario = controller.Scenario;
        string price = scenario.IsPriced ? $" + price {Numbers.Significant(own.Price, 4)}" : "";
        IEnumerable<string> rates = scenario.Actions.Select(action =>
            $"{Names.Quote(action.Name)} {Percent(own.PullRates[action.Name])}"
        );
        return
        [
            [
                "its cost",
                $"{(scenario.Penalty is null ? "AoII" : "penalty")} {Numbers.Significant(own.Penalty, 4)}{price}",
            ],
            ["pulls", $"{string.Join(", ", rates)} of the slots"],
            [
                "its estimate",
                $"is wrong in {Percent(own.WrongShare)} of the slots, and changes in {Percent(own.ChangeShare)}",
            ],
        ];
    }

    /// <summary>
    /// Warns of a controller that does not follow the source at all, or leaves most of its budget, unless it is never
    /// wrong all the same.
    /// </summary>
    public void WarnOfUnusedPulls(double? budget, string prefix)
    {
        (IReadOnlyList<Sensor> sensors, ControllerMeans? own) = (controller.Scenario.Sensors, means.Value.Value);
        bool hasPulls = controller.Nodes.Any(node => node.Action < sensors.Count);
        if ((own is null && hasPulls) || own?.WrongShare < Rounding)
        {
            return;
        }

        double rate = own is null ? 0 : sensors.Sum(sensor => own.PullRates[sensor.Name]);
        string stops = hasPulls && controller.HoldsLastValue ? "stops pulling for good" : "never pulls";
        string? what =
            rate < Rounding ? $"{stops}, so its estimate does not follow the source"
            : rate < LittleOfTheBudget * budget
                ? $"pulls in only {Percent(rate)} of the slots, and the budget allows {Percent(budget!.Value)}"
            : null;
        string remedy = budget is null
            ? "if the gap is wide, solve for longer, and otherwise a pull costs more than it saves"
            : "a table may be unable to spend a budget well, so compare it with gain-index, or solve for longer";
        if (what is not null)
        {
            Terminal.Warning($"{prefix}the controller {what}; {remedy}");
        }
    }

    public void NoteFlicker(string prefix)
    {
        Estimator? estimator = controller.HoldsLastValue ? Estimator.LastValue : null;
        if (means.Value.Value is { } own && Flicker.Note(own.ChangeShare, controller.Scenario, estimator) is { } note)
        {
            Terminal.Note(prefix + note);
        }
    }

    private static (ControllerMeans?, string) MeansOf(Controller controller)
    {
        try
        {
            return (
                ControllerMeans.Of(controller),
                "not computed, as the rates depend on how a run begins, or settle too slowly"
            );
        }
        catch (InputException error)
        {
            return (null, $"not computed; {error.Message}");
        }
    }

    private static string Percent(double share) => $"{Numbers.Significant(100 * Math.Round(share, 8), 4)}%";
}
