namespace AoiiVerified.Model;

/// <summary>How one policy did in a <see cref="FleetComparison"/>. The costs are summed over the sources.</summary>
public sealed class FleetResult
{
    internal FleetResult(Fleet fleet, FleetPolicy policy, Means means, Replication[] runs)
    {
        Policy = policy;
        (MeanAoii, RealizedAoii, MeanPrice, Total, GapToBest) = means;
        double slots = runs.Sum(run => run.Slots);
        SourceCosts = [.. fleet.SourceNames.Select((_, source) => runs.Sum(run => run.SourceCosts[source]) / slots)];
        PullShares =
        [
            .. fleet.SourceNames.Select((_, source) => runs.Sum(run => run.Pulls[source]) / slots / fleet.Pulls),
        ];
        IdleShare = 1 - (runs.Sum(run => run.Pulls.Sum()) / slots / fleet.Pulls);
        WrongShare = runs.Sum(run => run.Errors) / slots / fleet.Size;
        ChangeShares = [.. fleet.SourceNames.Select((_, source) => runs.Sum(run => run.Changes[source]) / slots)];
        ChangeShare = runs.Sum(run => run.Changes.Sum()) / slots / fleet.Size;
        HiddenByCap = Interval.Of(runs, k => runs[k].HiddenByCap);
        StartBias = InitialTransient.Bias(runs);
    }

    /// <summary>The policy that was run.</summary>
    public FleetPolicy Policy { get; }

    /// <summary>The mean of Σ weight · expected AoII, or penalty.</summary>
    public Interval MeanAoii { get; }

    /// <summary>The same, counted on the simulated sources.</summary>
    public Interval RealizedAoii { get; }

    /// <summary>The mean of the prices paid in a slot.</summary>
    public Interval MeanPrice { get; }

    /// <summary>Mean AoII plus mean price, which is what policies are ranked by.</summary>
    public Interval Total { get; }

    /// <summary><see cref="Total"/> less that of the best policy in the comparison, paired by replication.</summary>
    public Interval GapToBest { get; }

    /// <summary>Each source's part of <see cref="Total"/>, in the order of <see cref="Fleet.SourceNames"/>.</summary>
    public IReadOnlyList<double> SourceCosts { get; }

    /// <summary>
    /// Each source's share of the pulls that the fleet allows, in the order of <see cref="Fleet.SourceNames"/>. Unlike
    /// <see cref="PolicyResult.PullShares"/>, it is not by sensor.
    /// </summary>
    public IReadOnlyList<double> PullShares { get; }

    /// <summary>The share of those pulls that was not used.</summary>
    public double IdleShare { get; }

    /// <summary>The share of slots in which a source's estimate was wrong, averaged with no weights.</summary>
    public double WrongShare { get; }

    /// <summary>The mean of <see cref="ChangeShares"/>.</summary>
    public double ChangeShare { get; }

    /// <summary>
    /// For each source, in the order of <see cref="Fleet.SourceNames"/>, the share of slots in which its estimate
    /// differed from that of the slot before.
    /// </summary>
    public IReadOnlyList<double> ChangeShares { get; }

    /// <inheritdoc cref="PolicyResult.HiddenByCap"/>
    public Interval HiddenByCap { get; }

    /// <inheritdoc cref="PolicyResult.StartBias"/>
    public Interval StartBias { get; }
}
