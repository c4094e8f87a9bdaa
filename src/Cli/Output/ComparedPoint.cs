namespace AoiiVerified.Cli;

/// <summary>
/// The results of compare at one point: one scenario at one success probability and budget, or one fleet at one success
/// probability and number of pulls.
/// </summary>
internal sealed record ComparedPoint(string Name, IReadOnlyList<ComparedResult> Results)
{
    /// <summary>It is null, like <see cref="AgeCap"/>, for a fleet whose sources differ in it.</summary>
    public double? Success { get; init; }

    public int? AgeCap { get; init; }

    /// <summary>The slots for each policy.</summary>
    public long Slots { get; init; }

    public double? Budget { get; init; }

    /// <summary>The fleet, or null for a scenario.</summary>
    public Fleet? Fleet { get; init; }

    /// <summary>The word for the cost of a slot, in headings and on axes.</summary>
    public required string Cost { get; init; }

    /// <summary>Whether prices are shown.</summary>
    public bool IsPriced { get; init; }

    /// <summary>The lower bound on the mean cost of any policy, if one is known and applies.</summary>
    public double? LowerBound { get; init; }

    /// <summary>
    /// The solution's upper bound if it is far above the lower one, and otherwise null. The optimum may be this high.
    /// </summary>
    public double? LooseUpTo { get; init; }

    public static ComparedPoint Of(SourceProblem point, IEnumerable<PolicyResult> results)
    {
        Scenario scenario = point.Scenario;
        ComparedResult Row(PolicyResult own) =>
            new(
                own.Policy.Name,
                own.Policy.GivesEstimates ? null : own.Policy.Estimator,
                (own.MeanAoii, own.RealizedAoii, own.MeanPrice, own.Total, own.GapToBest),
                [.. scenario.Sensors.Select(sensor => (sensor.Name, own.PullShares[sensor.Name]))],
                scenario.Idle || point.Budget is not null ? own.PullShares[Scenario.IdleAction] : null
            );
        return new(point.Name, [.. results.Select(Row)])
        {
            Success = scenario.Success,
            AgeCap = scenario.AgeCap,
            Budget = point.Budget,
            Cost = scenario.Penalty is null ? "AoII" : "penalty",
            IsPriced = scenario.IsPriced,
        };
    }

    public static ComparedPoint Of(FleetProblem point, IEnumerable<FleetResult> results)
    {
        Fleet fleet = point.Fleet;
        T? Common<T>(Func<Scenario, T> of)
            where T : struct => fleet.Alone.Select(of).Distinct().ToArray() is [T only] ? only : null;
        ComparedResult Row(FleetResult own) =>
            new(
                own.Policy.Name,
                own.Policy.GivesEstimates ? null : own.Policy.Estimator,
                (own.MeanAoii, own.RealizedAoii, own.MeanPrice, own.Total, own.GapToBest),
                [.. fleet.SourceNames.Zip(own.PullShares)],
                own.IdleShare
            )
            {
                SourceCosts = [.. fleet.SourceNames.Zip(own.SourceCosts)],
            };
        return new(point.Name, [.. results.Select(Row)])
        {
            Success = Common(scenario => scenario.Success),
            AgeCap = Common(scenario => scenario.AgeCap),
            Fleet = fleet,
            Cost = fleet.Kinds.All(kind => kind is { Weight: 1, Scenario.Penalty: null }) ? "AoII" : "penalty",
            IsPriced = fleet.Alone.Any(scenario => scenario.Sensors.Any(sensor => sensor.Price > 0)),
        };
    }
}

/// <summary>How one policy did at one point.</summary>
/// <param name="Policy">Its name.</param>
/// <param name="Estimator">Its estimator, or null if it makes its own estimates.</param>
/// <param name="Means">Its costs.</param>
/// <param name="Shares">The share of the pulls that went to each sensor, or to each source of a fleet.</param>
/// <param name="IdleShare">The share that was not used, or null where the policy could not idle.</param>
internal sealed record ComparedResult(
    string Policy,
    Estimator? Estimator,
    (Interval Expected, Interval Realized, Interval Price, Interval Total, Interval GapToBest) Means,
    (string Name, double Share)[] Shares,
    double? IdleShare
)
{
    /// <summary>In a fleet, each source's part of the total.</summary>
    public (string Name, double Cost)[] SourceCosts { get; init; } = [];

    public string EstimatorName => Estimator is { } rule ? EstimatorNames.Of(rule) : TraceHeader.Given;
}
