using System.Runtime.CompilerServices;

namespace AoiiVerified.Model;

/// <summary>Simulates a monitor of one source.</summary>
internal class SourceSimulator(PreparedPolicy policy) : Simulator
{
    protected PreparedPolicy Policy => policy;

    /// <summary>One of the trial runs that fit a policy to its budget. They all meet the same path.</summary>
    public static Replication Trial(PreparedPolicy policy, int seed, long slots, CancellationToken cancellation) =>
        new SourceSimulator(policy).Run(RandomStreams.ForBudgets(seed), slots, _ =>
            cancellation.ThrowIfCancellationRequested()
        );

    public override Replication Run(RandomStreams streams, long slots, Action<long> advanced)
    {
        SimulatedSource source = new(policy.Objective.Scenario, streams);
        AoiiMonitor monitor = new(policy, streams);
        Tally tally = new(monitor.Belief);
        return tally.ToReplication(
            WithSubtotals(slots, stretch => Simulate(source, monitor, tally, stretch), () => tally.Total, advanced)
        );
    }

    // The JIT limits inlining by the size of the outermost method. Inside its small caller, this loop is 30% slower.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Simulate(SimulatedSource source, AoiiMonitor monitor, Tally tally, long slots)
    {
        for (long slot = 0; slot < slots; slot++)
        {
            int action = monitor.NextAction();
            monitor.Update(source.Step(action));
            tally.Add(action, source.StateIndex);
        }
    }
}
