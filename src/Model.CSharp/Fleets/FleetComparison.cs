namespace AoiiVerified.Model;

/// <summary>
/// Compares a fleet's policies by Monte Carlo simulation. All of them meet the same paths, erasures and noise, and
/// every source has random numbers of its own.
/// </summary>
public static class FleetComparison
{
    /// <summary>Gives one result for each policy, in order.</summary>
    /// <exception cref="InputException">A setting is out of range, or a policy does not fit a source.</exception>
    public static IReadOnlyList<FleetResult> Run(
        Fleet fleet,
        IEnumerable<FleetPolicy> policies,
        ComparisonOptions? options = null,
        CancellationToken cancellation = default
    )
    {
        options ??= new ComparisonOptions();
        options.Validate();
        FleetPolicy[] listed = [.. policies];
        Limits.Require(
            (double)listed.Length * options.Runs * fleet.Size,
            Limits.BatchCells,
            "policies × replications × sources",
            "use fewer replications"
        );
        (FleetProblem, RankingFactory)[] prepared = Array.ConvertAll(listed, one =>
            one.Prepare(fleet, options.Uncapped, options.Threads)
        );
        FleetReplication[][] runs = Array.ConvertAll(listed, _ => new FleetReplication[options.Runs]);

        // Users' policies go first, on this thread, so that a fault in one shows at once.
        ILookup<bool, (int Policy, int Run)> jobs = Enumerable
            .Range(0, options.Runs)
            .SelectMany(run => listed.Select((_, policy) => (policy, run)))
            .ToLookup(job => listed[job.policy].IsOwn);
        Array.ForEach([.. jobs[true].Order()], job => Replicate(job));
        (int Policy, int Run)[] others = [.. jobs[false]];
        OrderedJobs.Map(others.Length, options.Threads, job => Replicate(others[job]));

        FleetReplication[]? best = runs.MinBy(own => own.Sum(run => run.Summed.Total));
        return [.. listed.Zip(runs, (policy, own) => new FleetResult(fleet, policy, own, best!))];

        FleetReplication Replicate((int Policy, int Run) job) =>
            runs[job.Policy][job.Run] = FleetReplication.Run(
                prepared[job.Policy],
                new RandomStreams(options.Seed, job.Run),
                (options.Slots + job.Run) / options.Runs,
                slots =>
                {
                    cancellation.ThrowIfCancellationRequested();
                    options.Progress?.Report(slots);
                }
            );
    }
}
