namespace AoiiVerified.Model;

/// <summary>
/// One independent run of a policy from the initial state, with its costs and pulls summed over the slots.
/// </summary>
internal sealed record Replication(long Slots, double ExpectedAoii, double RealizedAoii, double Price, long[] Pulls)
{
    private const int MostSlotsPerReport = 1024;
    private const int MillisecondsPerReport = 100;

    public double Total => ExpectedAoii + Price;

    /// <summary>
    /// Simulates a run, and calls <paramref name="advanced"/> with the length of each batch of slots. Batches grow
    /// while they are quick, so that even a slow policy reports progress, and can be cancelled, promptly.
    /// </summary>
    public static Replication Run(PreparedPolicy policy, RandomStreams streams, long slots, Action<long> advanced)
    {
        SimulatedSource source = new(policy.Objective.Scenario, streams);
        AoiiMonitor monitor = new(policy, streams);
        AoiiCounter counter = new(policy.Objective);
        Belief belief = monitor.Belief;
        long[] pulls = new long[belief.Dynamics.Price.Length];
        (double expected, double realized) = (0, 0);
        for (long done = 0, batch = 1; done < slots; )
        {
            long started = Environment.TickCount64;
            batch = Math.Min(batch, slots - done);
            for (long slot = 0; slot < batch; slot++)
            {
                int action = monitor.NextAction();
                monitor.Update(source.Step(action));
                realized += counter.Count(source.StateIndex, belief.Estimate);
                expected += belief.Cost;
                pulls[action]++;
            }

            advanced(batch);
            done += batch;
            bool quick = Environment.TickCount64 - started < MillisecondsPerReport;
            batch = Math.Min(quick ? 2 * batch : batch, MostSlotsPerReport);
        }

        return Of(policy.Objective, slots, expected, realized, pulls);
    }

    /// <summary>A finished run, with the prices of its pulls added up.</summary>
    public static Replication Of(Objective objective, long slots, double expected, double realized, long[] pulls)
    {
        double paid = pulls.Zip(objective.Dynamics.Price, (count, price) => count * price).Sum();
        return new Replication(slots, expected, realized, paid, pulls);
    }
}
