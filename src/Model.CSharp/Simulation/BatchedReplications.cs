namespace AoiiVerified.Model;

/// <summary>
/// Runs all the replications of a batched policy side by side, a slot at a time. Each meets the same random numbers,
/// and adds up its costs in the same order, as it would in <see cref="Replication.Run"/>.
/// </summary>
internal static class BatchedReplications
{
    /// <summary>Simulates runs of these lengths, which must not fall from one run to the next.</summary>
    public static Replication[] Run(PreparedPolicy policy, int seed, long[] lengths, Action<long> advanced)
    {
        Objective objective = policy.Objective;
        int count = lengths.Length;
        SimulatedSource[] sources = Each(run => new SimulatedSource(objective.Scenario, new RandomStreams(seed, run)));
        Belief[] beliefs = Each(_ => Belief.Initial(objective));
        AoiiCounter[] counters = Each(_ => new AoiiCounter(objective));
        long[][] pulls = Each(_ => new long[objective.Dynamics.Price.Length]);
        (double[] expected, double[] realized, Pull[] latest) = (new double[count], new double[count], new Pull[count]);
        Batch batch = policy.StartBatch!(beliefs);

        for (long slot = 0; slot < lengths[^1]; slot++)
        {
            int first = 0;
            while (lengths[first] <= slot)
            {
                first++;
            }

            ReadOnlySpan<int> actions = batch.Choose(first);
            for (int run = first; run < count; run++)
            {
                latest[run] = sources[run].Step(actions[run]);
                pulls[run][actions[run]]++;
                if (!beliefs[run].TryPredict(latest[run]))
                {
                    throw new InputException(objective.Scenario.WhyImpossible(latest[run]));
                }
            }

            ReadOnlySpan<int> given = batch.GivesEstimates ? batch.Estimate(first, latest) : [];
            for (int run = first; run < count; run++)
            {
                Belief belief = beliefs[run];
                belief.Commit(given.IsEmpty ? belief.RuleEstimate() : given[run]);
                batch.Observe(run, latest[run]);
                realized[run] += counters[run].Count(sources[run].StateIndex, belief.Estimate);
                expected[run] += belief.Cost;
            }

            advanced(count - first);
        }

        return Each(run => Replication.Of(objective, lengths[run], expected[run], realized[run], pulls[run]));

        T[] Each<T>(Func<int, T> make) => [.. Enumerable.Range(0, count).Select(make)];
    }
}
