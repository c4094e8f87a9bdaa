namespace AoiiVerified.Model;

/// <summary>The totals of one run from the initial state.</summary>
internal sealed record Replication(long Slots, double ExpectedAoii, double RealizedAoii, double Price, long[] Pulls)
{
    private const int SlotsPerReport = 1024;

    public static Replication Run(
        Scenario scenario,
        Policy policy,
        bool uncapped,
        RandomStreams streams,
        long slots,
        Action<long> advanced
    )
    {
        SimulatedSource source = new(scenario, streams);
        AoiiMonitor monitor = new(scenario, policy, uncapped, streams);
        Belief belief = monitor.Belief;
        long[] pulls = new long[scenario.Actions.Length];
        (double expected, double realized, long age) = (0, 0, 0);
        for (long done = 0; done < slots; done += SlotsPerReport)
        {
            long batch = Math.Min(SlotsPerReport, slots - done);
            for (long slot = 0; slot < batch; slot++)
            {
                int action = monitor.NextAction();
                monitor.Update(source.Step(action));
                age = (age + 1) * (belief.Estimate == source.StateIndex ? 0 : 1);
                realized += Math.Min(age, uncapped ? long.MaxValue : belief.Cap);
                expected += belief.Cost;
                pulls[action]++;
            }

            advanced(batch);
        }

        return new Replication(
            slots,
            expected,
            realized,
            pulls.Zip(belief.Dynamics.Price, (count, price) => count * price).Sum(),
            pulls
        );
    }
}
