namespace AoiiVerified.Model;

/// <summary>
/// A policy that is known to be able to run on an objective. Only <see cref="Policy.CheckAgainst"/> makes one. Checking
/// is quick and preparing may be slow, so a comparison checks all its policies before it prepares any.
/// </summary>
internal sealed record CheckedPolicy(Policy Policy, Objective Objective)
{
    /// <summary>
    /// Does the work that all runs share. For a look-ahead under a budget, that is the search for its Lagrange
    /// multipliers.
    /// </summary>
    public PreparedPolicy Prepare(int seed, CancellationToken cancellation)
    {
        PolicyRule rule = Policy.Rule;
        if (Policy.Budget is not { } share)
        {
            return new PreparedPolicy(Objective, rule.Start, rule.Network);
        }

        Objective idling = Objective.WithIdling();
        return new PreparedPolicy(
            idling,
            rule.UnderBudget(new PullBudget(share), idling, seed, cancellation),
            rule.Network
        );
    }
}

/// <summary>A policy that is ready to run on one objective. Any number of monitors can start from it.</summary>
internal sealed record PreparedPolicy(Objective Objective, SchedulerFactory Start, TerminalCostNetwork? Network);
