namespace AoiiVerified.Cli;

/// <summary>Describes a solution to a person.</summary>
internal static class SolutionReport
{
    /// <summary>The table is listed in full up to this many nodes.</summary>
    private const int Listed = 40;

    /// <summary>Upper / lower − 1 as a percentage, or the difference where the lower bound is 0.</summary>
    public static string Gap(double lower, double upper) =>
        Solution.GapBetween(lower, upper) is var gap && double.IsFinite(gap)
            ? $"{Numbers.Fixed(100 * gap, gap < 1e-5 ? 5 : gap < 1e-3 ? 4 : 2)}%"
            : $"{Numbers.Significant(upper - lower, 3)} in all";

    public static void Write(TextWriter output, Solution solution)
    {
        (Scenario scenario, Controller controller) = (solution.Scenario, solution.Controller);
        string cost = (scenario.Penalty is null ? "AoII" : "penalty") + (scenario.IsPriced ? " plus price" : "");
        string[] successes =
        [
            .. scenario.Sensors.Select(sensor => Numbers.Shortest(sensor.Success ?? scenario.Success)).Distinct(),
        ];
        IEnumerable<string> pulls = controller
            .Nodes.CountBy(node => node.Action)
            .OrderBy(count => count.Key)
            .Select(count => $"{Names.Quote(scenario.Actions[count.Key].Name)} at {Numbers.Count(count.Value)}");
        TextTable.Write(
            output,
            [
                [
                    "scenario",
                    $"{Numbers.Count(scenario.States.Count, "state")}, "
                        + $"{Numbers.Count(scenario.Sensors.Count, "sensor")}, "
                        + $"success {string.Join(", ", successes)}, delay {scenario.Delay}",
                ],
                ["cost", $"long-run mean {cost}, with no cap on the age"],
                ["lower", $"{Numbers.Shortest(solution.Lower)}, which no policy can beat"],
                ["upper", $"{Numbers.Shortest(solution.Upper)}, which the controller meets"],
                ["gap", Gap(solution.Lower, solution.Upper)],
                ["controller", $"{Numbers.Count(controller.Count, "node")}, starting at node {controller.Start}"],
                ["pulls", string.Join(", ", pulls)],
                [
                    "certificates",
                    $"{Numbers.Count(solution.LowerBoundCertificate.Points.Length, "point")} and "
                        + $"{Numbers.Count(solution.UpperBoundCertificate.Values.Sum(rows => rows.Length), "pair")}; "
                        + "not checked here, but by aoii verify",
                ],
            ]
        );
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
}
