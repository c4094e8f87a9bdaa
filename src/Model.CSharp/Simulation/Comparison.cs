namespace AoiiVerified.Model;

/// <summary>Settings of a <see cref="Comparison"/>.</summary>
public sealed record ComparisonOptions
{
    /// <summary>Slots for each policy, over all replications, from 2 to 10^12. The default is 1,000,000.</summary>
    public long Slots { get; init; } = 1_000_000;

    /// <summary>Independent runs that share the slots, from 2 to 10,000. The default is 20.</summary>
    public int Replications { get; init; } = 20;

    /// <summary>Fixes the source paths and erasures. The default is 1.</summary>
    public int Seed { get; init; } = 1;

    /// <summary>The most threads to use, which never changes a result. The default is one for each processor.</summary>
    public int Threads { get; init; } = Environment.ProcessorCount;

    /// <summary>Whether to let the age grow without limit. The default is false.</summary>
    public bool Uncapped { get; init; }

    /// <summary>
    /// Receives the number of slots simulated since its last report. It may be called from any thread.
    /// </summary>
    public IProgress<long>? Progress { get; init; }

    /// <summary>The number of runs, which is fewer than asked for if there are not enough slots.</summary>
    internal int Runs => (int)Math.Min(Replications, Slots);

    internal void Validate()
    {
        Limits.RequireRange("slots", Slots, 2, Limits.Slots);
        Limits.RequireRange("replications", Replications, 2, 10_000);
        Limits.RequireThreads(Threads);
    }
}

/// <summary>
/// Compares policies by Monte Carlo simulation. All of them meet the same source paths, erasures and noise (common
/// random numbers), so the gaps between them are measured more precisely than their means.
/// </summary>
public static class Comparison
{
    /// <summary>Gives one result for each policy, in order.</summary>
    /// <exception cref="InputException">A setting is out of range, or a policy does not fit the scenario.</exception>
    public static IReadOnlyList<PolicyResult> Run(
        Scenario scenario,
        IEnumerable<Policy> policies,
        ComparisonOptions? options = null,
        CancellationToken cancellation = default
    )
    {
        options ??= new ComparisonOptions();
        options.Validate();
        CheckedPolicy[] accepted = [.. policies.Select(policy => policy.CheckAgainst(scenario, options))];
        PreparedPolicy[] prepared = OrderedJobs.Map(accepted.Length, options.Threads, k =>
            accepted[k].Prepare(options.Seed, cancellation)
        );

        int count = options.Runs;
        long[] lengths = [.. Enumerable.Range(0, count).Select(run => (options.Slots + run) / count)];

        // Batched policies go first, on this thread. They are users' code, so a fault in one should show at once.
        Replication[][] runs = Array.ConvertAll(prepared, policy =>
            policy.StartBatch is null
                ? new Replication[count]
                : BatchedReplications.Run(policy, options.Seed, lengths, Advanced)
        );
        int[] others = [.. Enumerable.Range(0, prepared.Length).Where(k => prepared[k].StartBatch is null)];
        OrderedJobs.Map(others.Length * count, options.Threads, Replicate);
        Replication[]? best = runs.MinBy(own => own.Sum(run => run.Total));
        return
        [
            .. runs.Select(
                (own, k) => new PolicyResult(prepared[k].Objective.Scenario, accepted[k].Policy, own, best!)
            ),
        ];

        // Consecutive jobs are of different policies. That mixes fast and slow ones, so progress is steady enough to
        // predict the time left.
        Replication Replicate(int job)
        {
            (int replication, int position) = Math.DivRem(job, others.Length);
            return runs[others[position]][replication] = Replication.Run(
                prepared[others[position]],
                new RandomStreams(options.Seed, replication),
                lengths[replication],
                Advanced
            );
        }

        void Advanced(long slots)
        {
            cancellation.ThrowIfCancellationRequested();
            options.Progress?.Report(slots);
        }
    }
}
