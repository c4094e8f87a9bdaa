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
        Limits.RequireFleet(fleet, options.Uncapped);
        FleetPolicy[] listed = [.. policies];
        Limits.Require(
            (double)listed.Length * options.Runs * fleet.Size,
            Limits.BatchCells,
            "policies × replications × sources",
            "use fewer replications"
        );
        Replication[][] runs = Simulator.RunAll(
            [
                .. listed.Select(one => new FleetSimulator(
                    one.Prepare(fleet, options.Uncapped, options.Threads),
                    one.IsOwn
                )),
            ],
            options,
            cancellation
        );
        return [.. Means.Of(runs).Select((means, k) => new FleetResult(fleet, listed[k], means, runs[k]))];
    }
}
