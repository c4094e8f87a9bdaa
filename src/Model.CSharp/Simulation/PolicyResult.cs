namespace AoiiVerified.Model;

/// <summary>How one policy did in a <see cref="Comparison"/>.</summary>
public sealed class PolicyResult
{
    internal PolicyResult(Scenario scenario, Policy policy, Means means, Replication[] runs)
    {
        Policy = policy;
        (MeanAoii, RealizedAoii, MeanPrice, Total, GapToBest) = means;
        double slots = runs.Sum(run => run.Slots);
        PullShares = scenario
            .Actions.Select((action, index) => (action.Name, runs.Sum(run => run.Pulls[index]) / slots))
            .ToDictionary();
        WrongShare = runs.Sum(run => run.Errors) / slots;
        ChangeShare = runs.Sum(run => run.Changes[0]) / slots;
        HiddenByCap = Interval.Of(runs, k => runs[k].HiddenByCap);
        StartBias = InitialTransient.Bias(runs);
    }

    /// <summary>The policy that was run.</summary>
    public Policy Policy { get; }

    /// <summary>The mean of the expected AoII, or penalty. It varies less than <see cref="RealizedAoii"/>.</summary>
    public Interval MeanAoii { get; }

    /// <summary>The mean AoII, or penalty, counted on the simulated source.</summary>
    public Interval RealizedAoii { get; }

    /// <summary>The mean price paid in a slot.</summary>
    public Interval MeanPrice { get; }

    /// <summary>Mean AoII plus mean price, which is what policies are ranked by.</summary>
    public Interval Total { get; }

    /// <summary><see cref="Total"/> less that of the best policy in the comparison, paired by replication.</summary>
    public Interval GapToBest { get; }

    /// <summary>The share of slots given to each sensor by name, and to idling where that is allowed.</summary>
    public IReadOnlyDictionary<string, double> PullShares { get; }

    /// <summary>The share of slots in which the estimate was wrong, whatever that mistake weighs.</summary>
    public double WrongShare { get; }

    /// <summary>The share of slots in which the estimate differed from that of the slot before.</summary>
    public double ChangeShare { get; }

    /// <summary>What <see cref="RealizedAoii"/> would gain if the same errors were counted with no age cap.</summary>
    public Interval HiddenByCap { get; }

    /// <summary>
    /// <see cref="Total"/> less the mean that is left without the runs' first slots. It is negative if the known start
    /// flatters the policy. Runs that end before the cost has settled show only part of their bias.
    /// </summary>
    public Interval StartBias { get; }
}
