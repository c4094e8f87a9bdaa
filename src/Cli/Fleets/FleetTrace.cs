namespace AoiiVerified.Cli;

/// <summary>
/// Writes the slots of a fleet's reference trace. A monitor from Model chooses the pulls, and an engine for each source
/// computes the numbers.
/// </summary>
internal sealed class FleetTrace(FleetHeader header, FleetPolicy policy, int seed, Func<TraceHeader, TraceEngine> start)
{
    private readonly Fleet fleet = header.Fleet;
    private readonly FleetMonitor monitor = new(header.Fleet, policy, new MonitorOptions { Seed = seed });
    private readonly IReadOnlyList<SimulatedSource> sources = SimulatedSource.Of(header.Fleet, seed);
    private readonly TraceEngine[] engines =
    [
        .. Enumerable.Range(0, header.Fleet.Size).Select(source => start(header.Of(source))),
    ];

    public void WriteSlot()
    {
        Dictionary<string, string> chosen = monitor.NextPulls().ToDictionary(pull => pull.Source, pull => pull.Sensor);
        (SourcePull Pull, string? Observation)[] results =
        [
            .. from pair in fleet.SourceNames.Zip(sources)
            let sensor = chosen.GetValueOrDefault(pair.First, Scenario.IdleAction)
            select (new SourcePull(pair.First, sensor), pair.Second.Pull(sensor)),
        ];
        monitor.Observe(results);
        foreach ((int source, (SourcePull pull, string? observation)) in results.Index())
        {
            engines[source]
                .Write(
                    fleet.Alone[fleet.KindOfSource[source]].FindPull(pull.Sensor, observation),
                    sources[source].State,
                    policy.GivesEstimates ? monitor.EstimateOf(pull.Source) : null
                );
        }
    }
}
