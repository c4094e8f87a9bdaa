namespace AoiiVerified.Model;

/// <summary>All that decides the cost of a run apart from the pulls: the scenario, the estimator and the cap.</summary>
internal sealed class Objective
{
    private readonly double[]? ageList;

    public Objective(Scenario scenario, Estimator estimator, bool uncapped)
    {
        (Scenario, Estimator, Uncapped) = (scenario, estimator, uncapped);
        Dynamics = Dynamics.Of(scenario);
        ageList = scenario.Penalty?.Age is { } ages ? [0, .. ages] : null;

        // Ages past the end of a list all cost the same, so a cap there hides nothing.
        Cap = uncapped ? (ageList?.Length - 1 ?? int.MaxValue) : scenario.AgeCap;
        if (uncapped && ageList is not null)
        {
            Limits.Require(
                (double)Dynamics.States * ageList.Length,
                Limits.BeliefCells,
                "states × (ages in the penalty's list + 1)",
                "shorten the list, or give a cap"
            );
        }
    }

    public Scenario Scenario { get; }

    public Dynamics Dynamics { get; }

    public Estimator Estimator { get; }

    public bool Uncapped { get; }

    /// <summary>The oldest age that is kept apart, or <see cref="int.MaxValue"/> for none.</summary>
    public int Cap { get; }

    /// <summary>Whether f comes from a list, and is not the age itself.</summary>
    public bool HasAgeList => ageList is not null;

    /// <summary>Whether the cost is the plain AoII and the estimate is the largest entry of π or of m.</summary>
    public bool IsPlain => Scenario.Penalty is null && Estimator != Estimator.LastValue;

    /// <summary>f(min(age, cap)).</summary>
    public double AgePenalty(long age)
    {
        long capped = Cap == int.MaxValue ? age : Math.Min(age, Cap);
        return ageList is null ? capped : ageList[Math.Min(capped, ageList.Length - 1)];
    }

    /// <summary>f(min(age, cap)) · W(state, estimate).</summary>
    public double SlotCost(int state, int estimate, long age) =>
        AgePenalty(age) * (Dynamics.Weights?[state][estimate] ?? 1);

    public Objective WithIdling() => new(Dynamics.WithIdling, Estimator, Uncapped);
}
