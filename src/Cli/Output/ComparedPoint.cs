namespace AoiiVerified.Cli;

/// <summary>How each policy did at one point, and a bound that none can beat there if one is known.</summary>
internal sealed record ComparedPoint(SweepPoint Point, IReadOnlyList<PolicyResult> Results, double? LowerBound)
{
    public string Name => Point.Name;

    public Scenario Scenario => Point.Scenario;

    /// <summary>What the cost of a slot is called.</summary>
    public string Cost => Scenario.Penalty is null ? "AoII" : "penalty";

    public static string EstimatorOf(PolicyResult result) =>
        result.Policy.GivesEstimates ? TraceHeader.Given : EstimatorNames.Of(result.Policy.Estimator);

    /// <summary>The share of slots with no pull, or null where the policy could not idle.</summary>
    public double? IdleShare(PolicyResult result) =>
        Scenario.Idle || Point.Budget is not null ? result.PullShares[Scenario.IdleAction] : null;
}
