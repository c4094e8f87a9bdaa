namespace AoiiVerified.Model;

/// <summary>
/// A fleet with an estimator. Each kind of source has the objective of that source alone, whose prices are divided by
/// its weight. So a cost or a gain of that objective, times the weight, is one in the fleet.
/// </summary>
internal sealed class FleetObjective
{
    public FleetObjective(Fleet fleet, Estimator estimator, bool uncapped)
    {
        Limits.RequireFleet(fleet, uncapped);
        Fleet = fleet;
        OfKind =
        [
            .. fleet.Kinds.Zip(fleet.Alone, (source, alone) =>
                Fleet.At(source, () => new Objective(alone, estimator, uncapped))
            ),
        ];
        Weights = Array.ConvertAll(fleet.KindOfSource, kind => fleet.Kinds[kind].Weight);
    }

    public Fleet Fleet { get; }

    /// <summary>The most threads with which to prepare a policy.</summary>
    public required int Threads { get; init; }

    /// <summary>For each kind, its objective.</summary>
    public Objective[] OfKind { get; }

    /// <summary>For each source, its weight.</summary>
    public double[] Weights { get; }

    /// <summary>Runs a check on each kind's objective, and names the source in any error.</summary>
    public void RequireOfEach(Action<Objective> check)
    {
        foreach ((FleetSource source, Objective objective) in Fleet.Kinds.Zip(OfKind))
        {
            InputException.At(source.Place, () => check(objective));
        }
    }
}
