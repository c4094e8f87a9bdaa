namespace AoiiVerified.Cli;

/// <summary>Describes a solution to a person.</summary>
internal static class SolutionReport
{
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

    public static void Write(TextWriter output, Solution solution, ControllerReport controller)
    {
        Scenario scenario = solution.Scenario;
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
                ["controller", controller.Size],
                .. controller.Rows(),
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

        controller.WriteNodes(output);
    }

    public static string Summary(Scenario scenario)
    {
        IEnumerable<string> successes = scenario.Sensors.Select(sensor =>
            Numbers.Shortest(sensor.Success ?? scenario.Success)
        );
        return $"{Numbers.Count(scenario.States.Count, "state")}, {Numbers.Count(scenario.Sensors.Count, "sensor")}, "
            + $"success {string.Join(", ", successes.Distinct())}, delay {scenario.Delay}";
    }
}
