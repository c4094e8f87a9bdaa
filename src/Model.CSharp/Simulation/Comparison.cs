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

        // Checking is quick and preparing may be slow, so all the policies are checked before any is prepared.
        Policy[] listed = [.. policies];
        Objective[] objectives = Array.ConvertAll(listed, policy => policy.CheckAgainst(scenario, options));
        PreparedPolicy[] prepared = OrderedJobs.Map(listed.Length, options.Threads, k =>
            listed[k].Prepare(objectives[k], options.Seed, cancellation)
        );
        Replication[][] runs = Simulator.RunAll(
            [.. prepared.Select(one => one.StartBatch is null ? new SourceSimulator(one) : new BatchSimulator(one))],
            options,
            cancellation
        );
        return
        [
            .. Means
                .Of(runs)
                .Select((means, k) => new PolicyResult(prepared[k].Objective.Scenario, listed[k], means, runs[k])),
        ];
    }
}
