namespace AoiiVerified.Cli;

/// <summary>Describes a fleet, or the bound of a fleet or a budget, to a person.</summary>
internal static class FleetReport
{
    private const int MostRows = 60;

    public static void Write(TextWriter output, string name, Fleet fleet)
    {
        output.WriteLine(Names.Printable($"{name}: {Summary(fleet)}") + "\n");
        WriteEntries(output, fleet, ["states", "sensors", "success", "delay", "age cap", "cost"], entry =>
        {
            Scenario scenario = fleet.Sources[entry].Scenario;
            IEnumerable<double> successes = scenario.Sensors.Select(sensor => sensor.Success ?? scenario.Success);
            return
            [
                Numbers.Count(scenario.States.Count),
                Names.List([.. scenario.Sensors.Select(sensor => sensor.Name)], 3),
                string.Join(", ", successes.Distinct().Take(3).Select(success => Numbers.Significant(success, 6))),
                $"{scenario.Delay}",
                $"{scenario.AgeCap}",
                (scenario.Penalty is null ? "AoII" : "penalty")
                    + (scenario.Sensors.Any(one => one.Price > 0) ? " + price" : ""),
            ];
        });
    }

    public static void Write(TextWriter output, LagrangianBound bound, ControllerReport? controller)
    {
        Fleet fleet = bound.Fleet;
        bool isLoose = bound.Ceiling is { } most && Solution.AreFarApart(bound.Lower, most);
        string policies = bound.Budget is { } share
            ? $"pulls in at most {Numbers.Significant(share, 6)} of the slots"
            : $"makes at most {Numbers.Count(fleet.Pulls, "pull")} a slot";
        TextTable.Write(
            output,
            [
                bound.Budget is null
                    ? ["fleet", Summary(fleet)]
                    : ["scenario", SolutionReport.Summary(fleet.Sources[0].Scenario)],
                [
                    "lower",
                    $"{Numbers.Shortest(bound.Lower)}, which no {Solution.Policy(bound.HoldsLastValue)} "
                        + $"that {policies} can beat, with no cap on the age",
                ],
                .. GapRows(bound),
                [
                    "surcharge",
                    Numbers.Shortest(bound.Surcharge) + (isLoose ? "" : ", about what one more pull would save"),
                ],
                .. bound.Budget is null ? [] : ControllerRows(controller),
                ["certificates", "of the lower bound only; not checked here, but by aoii verify"],
            ]
        );
        if (controller is not null)
        {
            controller.WriteNodes(output);
        }
        else if (bound.Budget is null)
        {
            output.WriteLine();
            WriteEntries(output, fleet, ["each at least, with the surcharge"], entry =>
                [
                    Numbers.Significant(
                        fleet.Sources[entry].Weight * Numbers.ToDouble(bound.Solutions[entry].Certificate.Bound),
                        6
                    ),
                ]
            );
            output.WriteLine($"\n{Caveat(fleet)}");
        }
    }

    /// <summary>What a reader must know of a fleet's bound.</summary>
    public static string Caveat(Fleet fleet) =>
        "Only the lower bound is certified, and a policy's mean is simulated. "
        + "The bound limits the pulls only on average,\n"
        + (
            fleet.Size < 10
                ? "so with this few sources it can lie 10% or more below the best that any policy can do."
                : "so even at its tightest it lies below the best that any policy can do, by less as the fleet grows."
        );

    private static string Summary(Fleet fleet) =>
        $"{Numbers.Count(fleet.Size, "source")}, of which at most "
        + $"{Numbers.Count(fleet.Pulls)} {(fleet.Pulls == 1 ? "is" : "are")} pulled in a slot";

    private static string[][] GapRows(LagrangianBound bound) =>
        bound.Ceiling is { } ceiling
            ?
            [
                ["gap", $"{SolutionReport.Gap(bound.Lower, ceiling)}, about the most that a longer solve could add"],
            ]
            : [];

    private static string[][] ControllerRows(ControllerReport? controller) =>
        controller is null
            ?
            [
                ["controller", "none was found that keeps to the budget"],
            ]
            :
            [
                ["controller", $"the nearest that keeps to the budget: {controller.Size}"],
                .. controller.Rows(),
            ];

    private static void WriteEntries(TextWriter output, Fleet fleet, string[] titles, Func<int, string[]> cells)
    {
        TextTable.Write(
            output,
            [
                ["source", "copies", "weight", .. titles],
                .. fleet
                    .Sources.Take(MostRows)
                    .Select(
                        string[] (entry, k) =>
                            [entry.Name, Numbers.Count(entry.Count), Numbers.Significant(entry.Weight, 6), .. cells(k)]
                    ),
            ]
        );
        if (fleet.Sources.Count > MostRows)
        {
            output.WriteLine($"and {Numbers.Count(fleet.Sources.Count - MostRows)} more");
        }
    }
}
