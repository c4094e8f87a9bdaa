namespace AoiiVerified.Cli;

/// <summary>What show says of a scenario.</summary>
internal sealed class ScenarioReport(string name, Scenario scenario)
{
    private const int MostWarningsOfAKind = 5;

    private readonly ChainAnalysis chain = new(scenario);

    /// <summary>Says why a long-run mean would depend on where the source starts, or gives null.</summary>
    public static string? StartDependence(Scenario scenario, ChainAnalysis chain) =>
        chain.ClosedClasses.Length > 1
            ? $"the long-run mean depends on the start: the chain has {Numbers.Count(chain.ClosedClasses.Length)} closed classes, "
                + $"around the states {List(scenario, [.. chain.ClosedClasses.Select(members => members[0])])}"
            : null;

    public void WriteText(TextWriter output)
    {
        double[]? stationary = chain.Stationary();
        output.WriteLine(
            Names.Printable(
                $"{name}: {Numbers.Count(scenario.States.Count, "state")}, {Numbers.Count(scenario.TransitionCount, "non-zero transition")}, {Numbers.Count(scenario.Sensors.Count, "sensor")}"
            )
        );
        output.WriteLine(
            Names.Printable(
                $"starts in {scenario.Initial}; success {Numbers.Shortest(scenario.Success)}; age cap {scenario.AgeCap}{(scenario.Idle ? "; may idle" : "")}"
            )
        );
        output.WriteLine();
        TextTable.Write(
            output,
            [
                ["sensor", "success", "price", "readings"],
                .. scenario.Sensors.Select(sensor =>
                    new[]
                    {
                        sensor.Name,
                        Numbers.Shortest(sensor.Success ?? scenario.Success),
                        Numbers.Shortest(sensor.Price),
                        Names.List(sensor.Readings),
                    }
                ),
            ]
        );
        output.WriteLine();
        TextTable.Write(
            output,
            [
                [
                    "state",
                    chain.ClosedClasses.Length > 1 ? "stationary in its class" : "stationary",
                    .. scenario.Sensors.Select(sensor => sensor.Name),
                ],
                .. scenario.States.Select(
                    string[] (state, i) =>
                        [
                            state,
                            stationary is null ? "-" : Numbers.Significant(stationary[i], 6),
                            .. scenario.Sensors.Select(sensor => sensor.Reads[i]),
                        ]
                ),
            ]
        );
        string[] warnings = [.. Warnings(stationary)];
        if (warnings.Length > 0)
        {
            output.WriteLine();
            Array.ForEach(warnings, warning => output.WriteLine($"warning: {warning}"));
        }
    }

    private static string List(Scenario scenario, int[] states) =>
        Names.List(Array.ConvertAll(states, state => scenario.States[state]));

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

    private IEnumerable<string> Warnings(double[]? stationary)
    {
        int[] absorbing = [.. chain.ClosedClasses.Where(members => members.Length == 1).Select(members => members[0])];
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
            chain.Unreachable.Length == 0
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
                select $"periodic with period {period}, so the time alone says much about the state: {List(scenario, members)}"
            ),
            .. FirstFew(
                chain.Indistinguishable.Select(members =>
                    $"no sensor tells these states apart: {List(scenario, members)}"
                )
            ),
            stationary is null ? "the chain is too large for its stationary distribution to be computed" : null,
        ];
        return warnings.OfType<string>();
    }
}
