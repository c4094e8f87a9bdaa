namespace AoiiVerified.Model;

/// <summary>
/// A policy that is known to be able to run on an objective. Only <c>Policy.CheckAgainst</c> makes one. Checking
/// is quick and preparing may be slow, so a comparison checks all its policies before it prepares any.
/// </summary>
internal sealed record CheckedPolicy(Policy Policy, Objective Objective)
{
    /// <summary>
    /// Does the work that all runs share. For a look-ahead under a budget, that is the search for its Lagrange
    /// multipliers.
    /// </summary>
    public PreparedPolicy Prepare(int seed, CancellationToken cancellation) =>
        Policy.Budget is { } share
            ? Policy.Rule.Prepare(Objective.WithIdling(), new PullBudget(share), seed, cancellation)
            : Policy.Rule.Prepare(Objective, null, seed, cancellation);
}

/// <summary>A policy that is ready to run on one objective. Any number of monitors can start from it.</summary>
internal sealed record PreparedPolicy(Objective Objective, SchedulerFactory Start, TerminalCostNetwork? Network)
{
    /// <summary>Starts several runs that are stepped together, or is null if each run has its own scheduler.</summary>
    public Func<Belief[], Batch>? StartBatch { get; init; }
}
