namespace AoiiVerified.Model;

/// <summary>
/// What the monitor knows of state and age, updated in place. A slot is <see cref="TryPredict"/>, then
/// <see cref="Commit"/> with an estimate. Only states with mass are visited. Subclasses decide how ages are kept.
/// </summary>
internal abstract class Belief
{
    private readonly Estimation estimation;
    private readonly int[] agreeing;
    private readonly byte[] reached;
    private readonly double[] ahead;
    private int[] support;
    private int[] nextSupport;
    private int supportSize = 1;
    private int lastValue;

    protected Belief(Objective objective)
    {
        Objective = objective;
        Dynamics = objective.Dynamics;
        estimation = new Estimation(objective);
        int states = Dynamics.States;
        (Mass, Moment, agreeing, reached) = (new double[states], new double[states], new int[states], new byte[states]);
        ahead = new double[Dynamics.ZeroDelay ? states : 0];

        // One spare place, as a state is written down before it is known to be new.
        (support, nextSupport) = (new int[states + 1], new int[states + 1]);
        support[0] = lastValue = Estimate = Dynamics.Initial;
        Mass[Estimate] = 1;
    }

    public Objective Objective { get; }

    public Dynamics Dynamics { get; }

    /// <summary>π(i) = Σ_d b(i, d).</summary>
    public double[] Mass { get; }

    /// <summary>m(i) = Σ_d f(d) · b(i, d).</summary>
    public double[] Moment { get; }

    /// <summary>The states that may have mass, in no particular order.</summary>
    public ReadOnlySpan<int> Support => support.AsSpan(0, supportSize);

    /// <summary>The number of slots committed.</summary>
    public long Slot { get; private set; }

    public int Estimate { get; private set; }

    /// <summary>r(b) = Σ_i m(i) · W(i, estimate).</summary>
    public double Cost { get; private set; }

    public static Belief Initial(Objective objective) =>
        objective.Cap == int.MaxValue ? new MomentBelief(objective) : new CappedBelief(objective);

    /// <summary>T(o | b, a).</summary>
    public double Probability(Pull pull)
    {
        double success = Dynamics.Success[pull.Action];
        return pull.IsErased ? 1 - success : success * Evidence(pull);
    }

    /// <summary>A whole slot under the estimator. False, with nothing changed, if no state agrees.</summary>
    public bool TryUpdate(Pull pull)
    {
        bool possible = TryPredict(pull);
        if (possible)
        {
            Commit(RuleEstimate());
        }

        return possible;
    }

    /// <summary>Conditions and advances, in the delay's order. False, with no change, if no state agrees.</summary>
    public bool TryPredict(Pull pull)
    {
        bool keepsRows = !Dynamics.ZeroDelay && Dynamics.ReadingOf[pull.Action] is not null;
        if (pull.IsErased || (keepsRows && Objective.Estimator != Estimator.LastValue))
        {
            return TryMove(pull);
        }

        double evidence = Evidence(pull);
        if (evidence == 0)
        {
            return false;
        }

        Pull unseen = pull with { Reading = Pull.Erased };
        if (Dynamics.ZeroDelay)
        {
            TryMove(unseen);
        }

        Condition(pull, evidence);
        lastValue = Estimation.FirstLargest(Support, Mass, TieBreaking.Tolerance);
        return Dynamics.ZeroDelay || TryMove(unseen);
    }

    /// <summary>The estimator's choice, after <see cref="TryPredict"/>.</summary>
    public int RuleEstimate() => estimation.Choose(Support, Mass, Moment, lastValue, TieBreaking.Tolerance);

    /// <summary>Ends the slot with an estimate: where that is right, the age is 0.</summary>
    public void Commit(int estimate)
    {
        lastValue = Estimate = estimate;
        Reset(estimate);
        Cost = estimation.Cost(Support, Moment, estimate);
        Slot++;
    }

    /// <summary>Sets destination[k − 1] to Σ_d f(d + k) · b(state, d): m after k slots, if never corrected.</summary>
    public abstract void ProjectAges(int state, Span<double> destination);

    /// <summary>Replaces the belief by some rows, over the evidence, moved and aged. Sets π and m to match.</summary>
    protected abstract void Advance(ReadOnlySpan<int> sources, double evidence, ReadOnlySpan<int> targets);

    /// <summary>Multiplies a state's row by its likelihood, and divides it by the evidence.</summary>
    protected virtual void ApplyLikelihood(int state, double likelihood, double evidence)
    {
        Mass[state] = Mass[state] * likelihood / evidence;
        Moment[state] = Moment[state] * likelihood / evidence;
    }

    /// <summary>Moves a state's mass to age 0.</summary>
    protected virtual void Reset(int state) => Moment[state] = 0;

    /// <summary>Σ_i π(i) · L(i, o), with π as it is in the slot that the pull reads.</summary>
    private double Evidence(Pull pull)
    {
        ReadOnlySpan<int> states = Dynamics.ZeroDelay ? LookOneAhead() : Support;
        double[] mass = Dynamics.ZeroDelay ? ahead : Mass;
        double evidence = 0;
        foreach (int state in states)
        {
            evidence += mass[state] * Dynamics.Likelihood(pull, state);
        }

        return evidence;
    }

    /// <summary>Gives the support of πP, and leaves its values in <see cref="ahead"/>.</summary>
    private ReadOnlySpan<int> LookOneAhead()
    {
        ReadOnlySpan<int> targets = nextSupport.AsSpan(0, ListSuccessors(Support));
        foreach (int target in targets)
        {
            ahead[target] = 0;
        }

        foreach (int source in Support)
        {
            for (int entry = Dynamics.RowStart[source]; entry < Dynamics.RowStart[source + 1]; entry++)
            {
                ahead.At(Dynamics.To.At(entry)) += Mass.At(source) * Dynamics.Probability.At(entry);
            }
        }

        return targets;
    }

    private void Condition(Pull pull, double evidence)
    {
        int kept = 0;
        foreach (int state in Support)
        {
            double likelihood = Dynamics.Likelihood(pull, state);
            ApplyLikelihood(state, likelihood, evidence);
            support[kept] = state;
            kept += likelihood > 0 ? 1 : 0;
        }

        supportSize = kept;
    }

    /// <summary>Conditions and advances in one pass, for an observation that keeps or drops whole rows.</summary>
    private bool TryMove(Pull pull)
    {
        // Dividing by the mass after an erasure too keeps rounding from piling up.
        ReadOnlySpan<int> sources = pull.IsErased ? Support : Agreeing(pull);
        double evidence = 0;
        foreach (int state in sources)
        {
            evidence += Mass.At(state);
        }

        if (evidence == 0)
        {
            return false;
        }

        int reachedCount = ListSuccessors(sources);
        Advance(sources, evidence, nextSupport.AsSpan(0, reachedCount));
        (support, nextSupport, supportSize) = (nextSupport, support, reachedCount);
        return true;
    }

    private ReadOnlySpan<int> Agreeing(Pull pull)
    {
        int[] readingOf = Dynamics.ReadingOf[pull.Action]!;
        int found = 0;
        foreach (int state in Support)
        {
            agreeing.At(found) = state;
            found += readingOf.At(state) == pull.Reading ? 1 : 0;
        }

        return agreeing.AsSpan(0, found);
    }

    /// <summary>Lists the sources' successors in <see cref="nextSupport"/>, and gives their number.</summary>
    private int ListSuccessors(ReadOnlySpan<int> sources)
    {
        (int[] rowStart, int[] to, int[] targets, byte[] seen) = (Dynamics.RowStart, Dynamics.To, nextSupport, reached);
        int count = 0;
        foreach (int source in sources)
        {
            for (int entry = rowStart.At(source), end = rowStart.At(source + 1); entry < end; entry++)
            {
                int target = to.At(entry);
                targets.At(count) = target;
                count += 1 - seen.At(target);
                seen.At(target) = 1;
            }

            if (count == seen.Length)
            {
                break;
            }
        }

        foreach (int target in targets.AsSpan(0, count))
        {
            seen.At(target) = 0;
        }

        return count;
    }
}
