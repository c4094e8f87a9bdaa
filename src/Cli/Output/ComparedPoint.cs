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

    /// <summary>The one source, or each kind of source of the fleet.</summary>
    public IReadOnlyList<ComparedKind> Kinds { get; init; } = [];

    /// <summary>The word for the cost of a slot, in headings and on axes.</summary>
    public required string Cost { get; init; }

    /// <summary>Whether prices are shown.</summary>
    public bool IsPriced { get; init; }

    /// <summary>The lower bounds that some row is held to. That on all policies comes first.</summary>
    public IEnumerable<ShownBound> Bounds =>
        Results.Select(result => result.Bound).OfType<ShownBound>().Distinct().OrderBy(bound => bound.HoldsLastValue);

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
            )
            {
                WrongShare = own.WrongShare,
                ChangeShare = own.ChangeShare,
                ChangeShares = [own.ChangeShare],
                HiddenByCap = own.HiddenByCap,
                StartBias = own.StartBias,
            };
        return new(point.Name, [.. results.Select(Row)])
        {
            Success = scenario.Success,
            AgeCap = scenario.AgeCap,
            Budget = point.Budget,
            Kinds = [new(null, scenario, [0])],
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
                WrongShare = own.WrongShare,
                ChangeShare = own.ChangeShare,
                ChangeShares = own.ChangeShares,
                HiddenByCap = own.HiddenByCap,
                StartBias = own.StartBias,
            };
        return new(point.Name, [.. results.Select(Row)])
        {
            Success = Common(scenario => scenario.Success),
            AgeCap = Common(scenario => scenario.AgeCap),
            Fleet = fleet,
            Kinds =
            [
                .. Enumerable
                    .Range(0, fleet.Size)
                    .GroupBy(source => fleet.KindOfSource[source])
                    .Select(kind => new ComparedKind(fleet.Kinds[kind.Key].Place, fleet.Alone[kind.Key], [.. kind])),
            ],
            Cost = fleet.Kinds.All(kind => kind is { Weight: 1, Scenario.Penalty: null }) ? "AoII" : "penalty",
            IsPriced = fleet.Alone.Any(scenario => scenario.Sensors.Any(sensor => sensor.Price > 0)),
        };
    }

    /// <summary>Gives each row the highest of these bounds that holds for it.</summary>
    public ComparedPoint With(ShownBound[] bounds) =>
        this with
        {
            Results =
            [
                .. Results.Select(result =>
                    result with
                    {
                        Bound = bounds
                            .Where(bound => !bound.HoldsLastValue || result.Estimator == Estimator.LastValue)
                            .MaxBy(bound => bound.Lower),
                    }
                ),
            ],
        };

    /// <summary>What to call a row: its policy, with its estimator if some policy has several rows.</summary>
    public string Label(ComparedResult result) =>
        Results.DistinctBy(one => one.Policy).Count() < Results.Count
            ? $"{result.Policy} ({result.EstimatorName})"
            : result.Policy;
}

/// <summary>A lower bound on the long-run mean cost.</summary>
/// <param name="Lower">The bound.</param>
/// <param name="HoldsLastValue">Whether it is only on the policies that hold the last value.</param>
/// <param name="LooseUpTo">How high the optimum may be, if that is far above the bound, and otherwise null.</param>
internal sealed record ShownBound(double Lower, bool HoldsLastValue, double? LooseUpTo);

/// <summary>The sources of a point that share a scenario.</summary>
/// <param name="Place">Their entry in the fleet's file, or null if there is no fleet.</param>
/// <param name="Scenario">Their scenario.</param>
/// <param name="Sources">Their positions in the fleet.</param>
internal sealed record ComparedKind(string? Place, Scenario Scenario, int[] Sources)
{
    /// <summary>What a message about them starts with.</summary>
    public string Prefix => Place is null ? "" : $"{Place}: ";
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

    /// <summary>The lower bound that it is held to, if one is known and applies.</summary>
    public ShownBound? Bound { get; init; }

    public double WrongShare { get; init; }

    public double ChangeShare { get; init; }

    /// <summary>The change share of each source.</summary>
    public IReadOnlyList<double> ChangeShares { get; init; } = [];

    public Interval HiddenByCap { get; init; }

    public Interval StartBias { get; init; }

    public string EstimatorName => Estimator is { } rule ? EstimatorNames.Of(rule) : TraceHeader.Given;
}
