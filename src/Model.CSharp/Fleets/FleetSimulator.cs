using System.Runtime.CompilerServices;

namespace AoiiVerified.Model;

/// <summary>Simulates a monitor of a fleet.</summary>
internal sealed class FleetSimulator(PreparedFleetPolicy policy, bool isOwn) : Simulator
{
    protected override bool NeedsCallersThread => isOwn;

    public override Replication Run(RandomStreams streams, long slots, Action<long> advanced)
    {
        FleetMonitor monitor = new(policy, streams);
        SimulatedSource[] sources = SimulatedSource.Of(policy.Objective.Fleet, streams);
        Tally[] tallies = Array.ConvertAll(monitor.View.Beliefs, belief => new Tally(belief));

        // Prices are added slot by slot. Multiplying them by the tallies' counts would change a result's last digits.
        double[] paid = new double[sources.Length];
        double[] weights = policy.Objective.Weights;
        double Weighted(IEnumerable<double> sums) => sums.Zip(weights, (sum, weight) => sum * weight).Sum();
        IEnumerable<double> Costs() => weights.Select((weight, k) => weight * (tallies[k].ExpectedAoii + paid[k]));
        List<Subtotal> subtotals = WithSubtotals(
            slots,
            stretch => Simulate(sources, monitor, tallies, paid, stretch),
            () => Costs().Sum(),
            advanced
        );
        return new(
            slots,
            Weighted(tallies.Select(tally => tally.ExpectedAoii)),
            Weighted(tallies.Select(tally => tally.RealizedAoii)),
            Weighted(paid),
            Array.ConvertAll(tallies, tally => tally.Pulls)
        )
        {
            SourceCosts = [.. Costs()],
            HiddenByCap = Weighted(tallies.Select(tally => tally.HiddenByCap)),
            Errors = tallies.Sum(tally => tally.Errors),
            Changes = Array.ConvertAll(tallies, tally => tally.Changes),
            Subtotals = subtotals,
        };
    }

    // It stays out of its caller for the same reason as SourceSimulator's loop.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Simulate(
        SimulatedSource[] sources,
        FleetMonitor monitor,
        Tally[] tallies,
        double[] paid,
        long slots
    )
    {
        Belief[] beliefs = monitor.View.Beliefs;
        for (long slot = 0; slot < slots; slot++)
        {
            int[] actions = monitor.NextActions();
            for (int source = 0; source < sources.Length; source++)
            {
                int action = actions[source];
                monitor.Update(source, sources[source].Step(action));
                tallies[source].Add(action, sources[source].StateIndex);
                paid[source] += beliefs[source].Dynamics.Price[action];
            }
        }
    }
}
