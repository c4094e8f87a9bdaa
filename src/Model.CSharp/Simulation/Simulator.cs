namespace AoiiVerified.Model;

/// <summary>
/// Simulates one policy on one problem. A subclass says what happens in a slot, and this class shares the replications
/// among the threads and reports their progress.
/// </summary>
internal abstract class Simulator
{
    private const int MostSlotsPerReport = 1024;
    private const int MillisecondsPerReport = 100;

    /// <summary>Whether the runs must stay on the caller's thread, as those of a user's Python policy must.</summary>
    protected virtual bool NeedsCallersThread => false;

    /// <summary>Runs every replication of every policy. The result is indexed [policy][replication].</summary>
    public static Replication[][] RunAll(
        Simulator[] policies,
        ComparisonOptions options,
        CancellationToken cancellation
    )
    {
        long[] lengths = [.. Enumerable.Range(0, options.Runs).Select(run => (options.Slots + run) / options.Runs)];

        // Users' code goes first, so that a fault in it shows at once.
        Replication[][] runs = Array.ConvertAll(policies, policy =>
            policy.NeedsCallersThread ? policy.RunHere(options.Seed, lengths, Advanced) : new Replication[options.Runs]
        );
        int[] others = [.. Enumerable.Range(0, policies.Length).Where(k => !policies[k].NeedsCallersThread)];
        OrderedJobs.Map(others.Length * options.Runs, options.Threads, Replicate);
        return runs;

        // Consecutive jobs are of different policies. That mixes fast and slow ones, so progress is steady enough to
        // predict the time left.
        Replication Replicate(int job)
        {
            (int run, int position) = Math.DivRem(job, others.Length);
            int policy = others[position];
            return runs[policy][run] = policies[policy].Run(new(options.Seed, run), lengths[run], Advanced);
        }

        void Advanced(long slots)
        {
            cancellation.ThrowIfCancellationRequested();
            options.Progress?.Report(slots);
        }
    }

    /// <summary>Simulates one run, and now and then tells <paramref name="advanced"/> of the slots just done.</summary>
    public abstract Replication Run(RandomStreams streams, long slots, Action<long> advanced);

    /// <summary>Simulates a whole run, and gives its <paramref name="total"/> at each of the cuts.</summary>
    protected static List<Subtotal> WithSubtotals(
        long slots,
        Action<long> simulate,
        Func<double> total,
        Action<long> advanced
    )
    {
        List<Subtotal> subtotals = [];
        long done = 0;
        foreach (long cut in InitialTransient.Cuts(slots))
        {
            InStretches(cut - done, simulate, advanced);
            subtotals.Add(new(done = cut, total()));
        }

        InStretches(slots - done, simulate, advanced);
        return subtotals;
    }

    /// <summary>
    /// Has <paramref name="simulate"/> do the slots a stretch at a time, and reports each stretch. Stretches grow while
    /// they are quick, so that even a slow policy reports progress, and can be cancelled, promptly.
    /// </summary>
    protected static void InStretches(long slots, Action<long> simulate, Action<long> advanced)
    {
        for (long done = 0, stretch = 1; done < slots; )
        {
            long started = Environment.TickCount64;
            stretch = Math.Min(stretch, slots - done);
            simulate(stretch);
            advanced(stretch);
            done += stretch;
            bool quick = Environment.TickCount64 - started < MillisecondsPerReport;
            stretch = Math.Min(quick ? 2 * stretch : stretch, MostSlotsPerReport);
        }
    }

    /// <summary>Simulates all the runs on this thread. Their lengths must not fall from one to the next.</summary>
    protected virtual Replication[] RunHere(int seed, long[] lengths, Action<long> advanced) =>
        [.. lengths.Select((slots, run) => Run(new(seed, run), slots, advanced))];
}
