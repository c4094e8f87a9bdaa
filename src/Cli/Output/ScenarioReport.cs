namespace AoiiVerified.Cli;

/// <summary>
/// The text that show prints for a scenario: its sensors, its stationary distribution, and warnings about features of
/// the Markov chain that are often mistakes.
/// </summary>
internal sealed class ScenarioReport(string name, Scenario scenario)
{
    private const int MostWarningsOfAKind = 5;
    private const int MostWeightsShown = 16;
    private const int MostAgesShown = 12;

    private readonly ChainAnalysis chain = new(scenario);

    /// <summary>Says why a long-run mean would depend on where the source starts, or gives null.</summary>
    public static string? StartDependence(Scenario scenario, ChainAnalysis chain) =>
        chain.ClosedClasses.Count > 1
            ? "the long-run mean depends on the start: "
                + $"the chain has {Numbers.Count(chain.ClosedClasses.Count)} closed classes, "
                + $"around the states {List(scenario, chain.ClosedClasses.Select(members => members[0]))}"
            : null;

    public void WriteText(TextWriter output)
    {
        double[]? stationary = chain.Stationary();
        foreach (string line in Summary())
        {
            output.WriteLine(Names.Printable(line));
        }

        WriteTable(output, ["sensor", "success", "price", "readings"], scenario.Sensors.Select(SensorRow));
        WriteTable(
            output,
            [
                "state",
                chain.ClosedClasses.Count > 1 ? "stationary in its class" : "stationary",
                .. scenario.Sensors.Select(sensor => sensor.Name),
            ],
            scenario.States.Select((_, state) => StateRow(state, stationary))
        );
        if (scenario.States.Count <= MostWeightsShown && scenario.Penalty?.GetWeights() is { } weights)
        {
            WriteTable(
                output,
                ["weight of state \\ estimate", .. scenario.States],
                scenario.States.Zip(weights, string[] (state, row) => [state, .. row.Select(Numbers.Shortest)])
            );
        }

        string[] warnings = [.. Warnings(stationary)];
        if (warnings.Length > 0)
        {
            output.WriteLine();
            Array.ForEach(warnings, warning => output.WriteLine($"warning: {warning}"));
        }
    }

    private static void WriteTable(TextWriter output, string[] titles, IEnumerable<string[]> rows)
    {
        output.WriteLine();
        TextTable.Write(output, rows.Prepend(titles));
    }

    /// <summary>What a sensor reads in a state: one reading, or each reading with its probability.</summary>
    private static string Reads(Sensor sensor, int state) =>
        sensor.Likelihoods[state] is [Transition only]
            ? sensor.Readings[only.To]
            : string.Join(
                ", ",
                sensor
                    .Likelihoods[state]
                    .Select(at => $"{sensor.Readings[at.To]} {Numbers.Significant(at.Probability, 6)}")
            );

    private static string PenaltyByAge(IReadOnlyList<double> penalties)
    {
        string values = string.Join(", ", penalties.Take(MostAgesShown).Select(Numbers.Shortest));
        if (penalties.Count > MostAgesShown)
        {
            values += $", ..., {Numbers.Shortest(penalties[^1])}";
        }

        return penalties.Count == 1
            ? $"{values} at every age"
            : $"{values} at ages 1 to {Numbers.Count(penalties.Count)}, and the last from then on";
    }

    private static string List(Scenario scenario, IEnumerable<int> states) =>
        Names.List([.. states.Select(state => scenario.States[state])]);

    private static string[] FirstFew(IEnumerable<string> warnings)
    {
        string[] all = [.. warnings];
        return all.Length > MostWarningsOfAKind
            ?
            [
                .. all[..MostWarningsOfAKind],
                $"and {Numbers.Count(all.Length - MostWarningsOfAKind)} more like the last",
            ]
            : all;
    }

    private IEnumerable<string> Summary()
    {
        yield return $"{name}: {Numbers.Count(scenario.States.Count, "state")}, "
            + $"{Numbers.Count(scenario.TransitionCount, "non-zero transition")}, "
            + Numbers.Count(scenario.Sensors.Count, "sensor");
        yield return $"starts in {scenario.Initial}; success {Numbers.Shortest(scenario.Success)}; "
            + $"age cap {scenario.AgeCap}{(scenario.Idle ? "; may idle" : "")}"
            + (scenario.Delay == 0 ? "; delay 0" : "");
        if (scenario.Penalty is { } penalty)
        {
            string ages = penalty.Age is { } listed ? PenaltyByAge(listed) : "the age";
            yield return $"penalty of a wrong estimate: {ages}"
                + (penalty.ExactWeights is null ? "" : ", times its weight");
        }
    }

    private string[] SensorRow(Sensor sensor) =>
        [
            sensor.Name,
            Numbers.Shortest(sensor.Success ?? scenario.Success),
            Numbers.Shortest(sensor.Price),
            Names.List(sensor.Readings),
        ];

    private string[] StateRow(int state, double[]? stationary) =>
        [
            scenario.States[state],
            stationary is null ? "-" : Numbers.Significant(stationary[state], 6),
            .. scenario.Sensors.Select(sensor => Reads(sensor, state)),
        ];

    private IEnumerable<string> Warnings(double[]? stationary)
    {
        int[] absorbing = [.. chain.ClosedClasses.Where(members => members.Count == 1).Select(members => members[0])];
        int[] transient =
        [
            .. Enumerable
                .Range(0, scenario.States.Count)
                .Except(chain.ClosedClasses.SelectMany(members => members))
                .Except(chain.Unreachable),
        ];
        string?[] warnings =
        [
            absorbing.Length == 0 ? null : $"absorbing, so never left once entered: {List(scenario, absorbing)}",
            chain.Unreachable.Count == 0
                ? null
                : $"unreachable from the initial state: {List(scenario, chain.Unreachable)}",
            transient.Length == 0
                ? null
                : $"transient, so of no weight in a long-run mean: {List(scenario, transient)}",
            StartDependence(scenario, chain),
            .. FirstFew(
                from members in chain.ClosedClasses
                let period = chain.Period(members)
                where period > 1
                select $"periodic with period {period}, so the time alone says much about the state: "
                    + List(scenario, members)
            ),
            .. FirstFew(
                chain.Indistinguishable.Select(members =>
                    $"no sensor tells these states apart: {List(scenario, members)}"
                )
            ),
            scenario.Penalty?.Age is { } ages && !SolutionFit.CapHidesNothing(scenario)
                ? $"the penalty lists {Numbers.Count(ages.Count, "age")}, but the age cap is {scenario.AgeCap}"
                : null,
            stationary is null
                ? "the chain is too large, or too weakly joined, for its stationary distribution to be computed"
                : null,
        ];
        return warnings.OfType<string>();
    }
}
