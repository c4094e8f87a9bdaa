namespace AoiiVerified.Model;

/// <summary>A policy that has been checked against a problem. Only <see cref="Policy.CheckAgainst"/> makes one.</summary>
internal sealed record CheckedPolicy(Policy Policy, Objective Objective)
{
    /// <summary>Does what all runs share, which under a budget takes trial runs.</summary>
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

/// <summary>What any number of monitors need to start a policy on one problem.</summary>
internal sealed record PreparedPolicy(Objective Objective, SchedulerFactory Start, TerminalCostNetwork? Network);
