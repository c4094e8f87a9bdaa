namespace AoiiVerified.Cli;

/// <summary>
/// The results of compare at one point, which is one scenario at one success probability and budget. If the scenario
/// was solved, it also holds the lower bound on the mean cost of any policy.
/// </summary>
internal sealed record ComparedPoint(SweepPoint Point, IReadOnlyList<PolicyResult> Results, double? LowerBound)
{
    /// <summary>
    /// The solution's upper bound if it is far above the lower one, and otherwise null. The optimum may be this high.
    /// </summary>
    public double? LooseUpTo { get; init; }

    public string Name => Point.Name;

    public Scenario Scenario => Point.Scenario;

    /// <summary>The word for the cost of a slot, in headings and on axes.</summary>
    public string Cost => Scenario.Penalty is null ? "AoII" : "penalty";

    /// <summary>The name of the estimator, or "given" for a controller, which makes its own estimates.</summary>
    public static string EstimatorOf(PolicyResult result) =>
        result.Policy.GivesEstimates ? TraceHeader.Given : EstimatorNames.Of(result.Policy.Estimator);

    /// <summary>The share of slots with no pull, or null where the policy could not idle.</summary>
    public double? IdleShare(PolicyResult result) =>
        Scenario.Idle || Point.Budget is not null ? result.PullShares[Scenario.IdleAction] : null;
}
