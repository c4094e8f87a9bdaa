namespace AoiiVerified.Model;

/// <summary>One independent run of a fleet.</summary>
/// <param name="Summed">Its costs, summed over the sources with their weights, and the pulls of each source.</param>
/// <param name="Costs">Each source's weighted expected penalty plus its prices, summed over the slots.</param>
internal sealed record FleetReplication(Replication Summed, double[] Costs)
{
    // Progress is reported after about this many steps of one source.
    private const int StepsPerReport = 4096;

    public static FleetReplication Run(
        (FleetProblem Problem, RankingFactory Start) policy,
        RandomStreams streams,
        long slots,
        Action<long> advanced
    )
    {
        FleetMonitor monitor = new(policy, streams);
        (Belief[] beliefs, double[] weights) = (monitor.View.Beliefs, policy.Problem.Weights);
        int size = beliefs.Length;
        SimulatedSource[] sources = SimulatedSource.Of(policy.Problem.Fleet, streams);
        AoiiCounter[] counters = Array.ConvertAll(beliefs, belief => new AoiiCounter(belief.Objective));
        (double[] expected, double[] realized, double[] paid) = (new double[size], new double[size], new double[size]);
        long[] pulls = new long[size];
        for (long done = 0; done < slots; )
        {
            long batch = Math.Min(Math.Max(1, StepsPerReport / size), slots - done);
            for (long slot = 0; slot < batch; slot++)
            {
                int[] actions = monitor.NextActions();
                for (int source = 0; source < size; source++)
                {
                    (Belief belief, int action) = (beliefs[source], actions[source]);
                    monitor.Update(source, sources[source].Step(action));
                    realized[source] += counters[source].Count(sources[source].StateIndex, belief.Estimate);
                    expected[source] += belief.Cost;
                    paid[source] += belief.Dynamics.Price[action];
                    pulls[source] += action < belief.Dynamics.Sensors ? 1 : 0;
                }
            }

            advanced(batch);
            done += batch;
        }

        double Weighted(double[] own) => own.Zip(weights, (sum, weight) => sum * weight).Sum();
        return new(
            new Replication(slots, Weighted(expected), Weighted(realized), Weighted(paid), pulls),
            [.. weights.Select((weight, source) => weight * (expected[source] + paid[source]))]
        );
    }
}
