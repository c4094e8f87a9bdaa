namespace AoiiVerified.Cli;

/// <summary>
/// Writes a fleet's reference trace. A monitor from Model chooses the pulls, and an engine for each source the numbers.
/// </summary>
internal sealed class FleetTrace(FleetHeader header, FleetPolicy policy, int seed)
{
    public void Write(
        TextWriter output,
        long slots,
        bool exact,
        Func<TraceHeader, TraceEngine> start,
        IProgress<long>? progress
    )
    {
        Fleet fleet = header.Fleet;
        FleetMonitor monitor = new(fleet, policy, new MonitorOptions { Seed = seed });
        IReadOnlyList<SimulatedSource> sources = SimulatedSource.Of(fleet, seed);
        TraceEngine[] engines = [.. Enumerable.Range(0, fleet.Size).Select(source => start(header.Of(source)))];
        FleetTraceFile.WriteHeader(output, header, exact);
        for (long slot = 0; slot < slots; slot++)
        {
            Dictionary<string, string> chosen = monitor
                .NextPulls()
                .ToDictionary(pull => pull.Source, pull => pull.Sensor);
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

            progress?.Report(1);
        }
    }
}
