using AoiiVerified.Solver;

namespace AoiiVerified.Cli;

/// <summary>Describes a solution to a person.</summary>
internal static class SolutionReport
{
    /// <summary>The table is listed in full up to this many nodes.</summary>
    private const int Listed = 40;

    /// <summary>Upper / lower − 1 as a percentage, rounded up, or the difference where the lower bound is 0.</summary>
    public static string Gap(double lower, double upper)
    {
        double gap = Solution.GapBetween(lower, upper);
        (int decimals, double scale) =
            gap < 1e-5 ? (5, 1e5)
            : gap < 1e-3 ? (4, 1e4)
            : (2, 1e2);

        // Subtracting 1e-6 keeps floating-point error from raising the last digit. Adding 0 turns -0 into 0.
        return double.IsFinite(gap)
            ? $"{Numbers.Fixed(Math.Ceiling((100 * gap * scale) - 1e-6) / scale + 0, decimals)}%"
            : $"{Numbers.Shortest(upper - lower)} in all";
    }

    public static void Write(TextWriter output, Solution solution)
    {
        (Scenario scenario, Controller controller) = (solution.Scenario, solution.Controller);
        string cost = (scenario.Penalty is null ? "AoII" : "penalty") + (scenario.IsPriced ? " plus price" : "");
        TextTable.Write(
            output,
            [
                ["scenario", Summary(scenario)],
                ["cost", $"long-run mean {cost}, with no cap on the age"],
                [
                    "lower",
                    $"{Numbers.Shortest(solution.Lower)}, which no {Solution.Policy(solution.HoldsLastValue)} can beat",
                ],
                ["upper", $"{Numbers.Shortest(solution.Upper)}, which the controller meets"],
                ["gap", Gap(solution.Lower, solution.Upper)],
                ["controller", $"{Numbers.Count(controller.Count, "node")}, starting at node {controller.Start}"],
                .. Means(controller),
                [
                    "certificates",
                    $"{Numbers.Count(solution.LowerBoundCertificate.Points.Length, "point")} and "
                        + $"{Numbers.Count(solution.UpperBoundCertificate.Values.Sum(rows => rows.Length), "pair")}; "
                        + "not checked here, but by aoii verify",
                ],
            ]
        );
        if (solution.IsWide)
        {
            string width = solution.DescribeWidth();
            output.WriteLine($"\n{char.ToUpperInvariant(width[0])}{width[1..]}.");
        }

        WriteNodes(output, controller);
    }

    public static string Summary(Scenario scenario)
    {
        IEnumerable<string> successes = scenario.Sensors.Select(sensor =>
            Numbers.Shortest(sensor.Success ?? scenario.Success)
        );
        return $"{Numbers.Count(scenario.States.Count, "state")}, {Numbers.Count(scenario.Sensors.Count, "sensor")}, "
            + $"success {string.Join(", ", successes.Distinct())}, delay {scenario.Delay}";
    }

    /// <summary>Lists a small controller's table.</summary>
    public static void WriteNodes(TextWriter output, Controller controller)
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

    /// <summary>The rows on the controller's long-run cost and pull rates.</summary>
    public static string[][] Means(Controller controller)
    {
        ControllerMeans? means;
        try
        {
            means = ControllerMeans.Of(controller);
        }
        catch (InputException error)
        {
            return
            [
                ["pulls", $"not computed; {error.Message}"],
            ];
        }

        if (means is null)
        {
            return
            [
                ["pulls", "not computed, as the rates depend on how a run begins, or settle too slowly"],
            ];
        }

        Scenario scenario = controller.Scenario;
        string price = scenario.IsPriced ? $" + price {Numbers.Significant(means.Price, 4)}" : "";
        IEnumerable<string> rates = scenario.Actions.Select(action =>
            $"{Names.Quote(action.Name)} {Numbers.Significant(100 * Math.Round(means.PullRates[action.Name], 8), 4)}%"
        );
        return
        [
            [
                "its cost",
                $"{(scenario.Penalty is null ? "AoII" : "penalty")} {Numbers.Significant(means.Penalty, 4)}{price}",
            ],
            ["pulls", $"{string.Join(", ", rates)} of the slots"],
        ];
    }
}
