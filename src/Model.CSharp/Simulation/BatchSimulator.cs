namespace AoiiVerified.Model;

/// <summary>
/// Simulates all the replications of a batched policy side by side, a slot at a time. Each meets the same random
/// numbers as it would alone.
/// </summary>
internal sealed class BatchSimulator(PreparedPolicy policy) : SourceSimulator(policy)
{
    protected override bool NeedsCallersThread => true;

    protected override Replication[] RunHere(int seed, long[] lengths, Action<long> advanced)
    {
        int count = lengths.Length;
        SimulatedSource[] sources =
        [
            .. lengths.Select((_, run) => new SimulatedSource(Policy.Objective.Scenario, new RandomStreams(seed, run))),
        ];
        Belief[] beliefs = Array.ConvertAll(lengths, _ => Belief.Initial(Policy.Objective));
        Tally[] tallies = Array.ConvertAll(beliefs, belief => new Tally(belief));
        Pull[] latest = new Pull[count];
        Batch batch = Policy.StartBatch!(beliefs);

        // The runs before the first have ended.
        int first = 0;

        // The lengths differ by at most a slot, so the cuts of the shortest run serve for all.
        List<Subtotal>[] subtotals = Array.ConvertAll(lengths, _ => new List<Subtotal>());
        foreach (long cut in InitialTransient.Cuts(lengths[0]))
        {
            SimulateTo(cut);
            for (int run = 0; run < count; run++)
            {
                subtotals[run].Add(new(cut, tallies[run].Total));
            }
        }

        foreach (long end in lengths.Distinct())
        {
            first = Array.IndexOf(lengths, end);
            SimulateTo(end);
        }

        return [.. tallies.Zip(subtotals, (tally, own) => tally.ToReplication(own))];

        void SimulateTo(long end) =>
            InStretches(end - beliefs[first].Slot, Simulate, slots => advanced(slots * (count - first)));

        void Simulate(long slots)
        {
            for (long slot = 0; slot < slots; slot++)
            {
                ReadOnlySpan<int> actions = batch.Choose(first);
                for (int run = first; run < count; run++)
                {
                    latest[run] = sources[run].Step(actions[run]);
                    beliefs[run].Predict(latest[run]);
                }

                ReadOnlySpan<int> given = batch.GivesEstimates ? batch.Estimate(first, latest) : [];
                for (int run = first; run < count; run++)
                {
                    beliefs[run].Commit(given.IsEmpty ? beliefs[run].RuleEstimate() : given[run]);
                    batch.Observe(run, latest[run]);
                    tallies[run].Add(latest[run].Action, sources[run].StateIndex);
                }
            }
        }
    }
}
