namespace AoiiVerified.Model;

/// <summary>A policy that has been checked against a problem. Only <see cref="Policy.FitTo"/> makes one.</summary>
internal sealed record FittedPolicy(Policy Policy, Objective Objective)
{
    /// <summary>Does what all runs share, which under a budget takes trial runs.</summary>
    public Plan Prepare(int seed, CancellationToken cancellation)
    {
        PolicyRule rule = Policy.Rule;
        if (Policy.Budget is not { } share)
        {
            return new Plan(Objective, rule.Start, rule.Network);
        }

        Objective idling = Objective.WithIdling();
        return new Plan(idling, rule.Within(new Budget(share), idling, seed, cancellation), rule.Network);
    }
}

/// <summary>What any number of monitors need to start a policy on one problem.</summary>
internal sealed record Plan(Objective Objective, StartRun Start, TerminalCostNetwork? Network);
