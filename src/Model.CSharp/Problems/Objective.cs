namespace AoiiVerified.Model;

/// <summary>
/// The problem that a policy is run on: a scenario, an estimator, and whether the age is capped. A slot costs
/// f(age) · W(state, estimate), where f is the age penalty and W the matrix of weights.
/// </summary>
internal sealed class Objective
{
    // f(0), f(1) and so on, or null if f(d) = d.
    private readonly double[]? ageList;
    private readonly Lazy<AgeRows> ageRows;
    private readonly double[][]? weights;

    // The age at which f stops changing, without the cap and with it.
    private readonly long lastAge;
    private readonly long lastCappedAge;

    public Objective(Scenario scenario, Estimator estimator, bool uncapped)
    {
        (Scenario, Estimator, Uncapped) = (scenario, estimator, uncapped);
        Dynamics = Dynamics.Of(scenario);
        ageRows = new(() => AgeRows.Of(this));
        ageList = scenario.Penalty?.Age is { } ages ? [0, .. ages] : null;

        // All ages past the end of the list cost the same, so capping the age there changes no cost.
        Cap = uncapped ? (ageList?.Length - 1 ?? int.MaxValue) : scenario.AgeCap;
        weights = Dynamics.Weights;
        lastAge = ageList?.Length - 1 ?? long.MaxValue;
        lastCappedAge = uncapped ? lastAge : Math.Min(lastAge, Cap);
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

    /// <summary>The age at which the belief stops counting, or <see cref="int.MaxValue"/> if it never does.</summary>
    public int Cap { get; }

    /// <summary>It is built on first use, since a belief with no cap does not need it.</summary>
    public AgeRows AgeRows => ageRows.Value;

    /// <summary>Whether the scenario lists the values of f. Otherwise f(d) = d.</summary>
    public bool HasAgeList => ageList is not null;

    /// <summary>
    /// Whether the cost is the plain AoII, with no penalty, and the estimator is MAP or age-aware. The estimate is then
    /// simply the largest entry of one vector, and the look-ahead has faster code for that case.
    /// </summary>
    public bool IsPlain => Scenario.Penalty is null && Estimator != Estimator.LastValue;

    /// <summary>f(min(age, cap)).</summary>
    public double AgePenalty(long age) => Penalty(Math.Min(age, lastCappedAge));

    /// <summary>f(min(age, cap)) · W(state, estimate).</summary>
    public double SlotCost(int state, int estimate, long age) => AgePenalty(age) * (weights?[state][estimate] ?? 1);

    /// <summary>What the cap takes off the cost of an age above it: (f(age) − f(cap)) · W(state, estimate).</summary>
    public double HiddenByCap(int state, int estimate, long age) =>
        (Penalty(Math.Min(age, lastAge)) - Penalty(lastCappedAge)) * (weights?[state][estimate] ?? 1);

    public Objective WithIdling() => new(Dynamics.WithIdling, Estimator, Uncapped);

    private double Penalty(long age) => ageList is null ? age : ageList[age];
}
