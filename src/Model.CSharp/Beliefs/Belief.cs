namespace AoiiVerified.Model;

/// <summary>
/// The monitor's belief b(i, d), the probability of state i and age d, updated in place by a Bayes filter. One slot is
/// <see cref="TryPredict"/>, and then <see cref="Commit"/> with an estimate.
/// </summary>
/// <remarks>
/// This class keeps the two sums over the ages that estimates and costs need, <see cref="Mass"/> and
/// <see cref="Moment"/>. A subclass decides what else is kept of the ages. The loops visit only the support, so their
/// time grows with the number of states that are possible now, and not with the size of the chain.
/// </remarks>
internal abstract class Belief
{
    private readonly Estimation estimation;

    // Scratch space, so that a slot allocates nothing.
    private readonly int[] agreeing;
    private readonly byte[] reached;
    private readonly double[] ahead;
    private int[] support;
    private int[] nextSupport;
    private int supportSize = 1;

    // The estimate that the last-value estimator would give.
    private int lastValue;

    protected Belief(Objective objective, int initial)
    {
        Objective = objective;
        Dynamics = objective.Dynamics;
        estimation = new Estimation(objective);
        int states = Dynamics.States;
        (Mass, Moment, agreeing, reached) = (new double[states], new double[states], new int[states], new byte[states]);
        ahead = new double[Dynamics.ZeroDelay ? states : 0];

        // ListSuccessors writes a state before it knows whether the state is new, so it needs one spare place.
        (support, nextSupport) = (new int[states + 1], new int[states + 1]);
        support[0] = lastValue = Estimate = initial;
        Mass[Estimate] = 1;
    }

    public Objective Objective { get; }

    public Dynamics Dynamics { get; }

    /// <summary>The probability of each state, π(i) = Σ_d b(i, d).</summary>
    public double[] Mass { get; }

    /// <summary>The age moment of each state, m(i) = Σ_d f(d) · b(i, d).</summary>
    public double[] Moment { get; }

    /// <summary>The support: the states that may have positive probability, in no particular order.</summary>
    public ReadOnlySpan<int> Support => support.AsSpan(0, supportSize);

    /// <summary>The number of slots committed.</summary>
    public long Slot { get; private set; }

    public int Estimate { get; private set; }

    /// <summary>The expected cost of this slot, r(b) = Σ_i m(i) · W(i, estimate).</summary>
    public double Cost { get; private set; }

    public static Belief Initial(Objective objective) => Knowing(objective, objective.Dynamics.Initial);

    /// <summary>The belief that is sure of a state, at age 0.</summary>
    public static Belief Knowing(Objective objective, int state) =>
        objective.Cap == int.MaxValue ? new MomentBelief(objective, state) : new CappedBelief(objective, state);

    /// <summary>Whether <see cref="TryPredict"/> would accept a pull.</summary>
    public bool Allows(Pull pull) => pull.IsErased || Evidence(pull) > 0;

    /// <summary>T(o | b, a), the probability that the pull's action gives the pull's observation.</summary>
    public double Probability(Pull pull)
    {
        double success = Dynamics.Success[pull.Action];
        return pull.IsErased ? 1 - success : success * Evidence(pull);
    }

    /// <summary>
    /// Runs a whole slot with the estimator's estimate. Returns false, and changes nothing, if the reading is
    /// impossible.
    /// </summary>
    public bool TryUpdate(Pull pull)
    {
        bool possible = TryPredict(pull);
        if (possible)
        {
            Commit(RuleEstimate());
        }

        return possible;
    }

    /// <summary>
    /// Conditions the belief on the observation and advances it by one slot. With zero delay the reading is of the new
    /// state, so it advances first. Returns false, and changes nothing, if the reading is impossible.
    /// </summary>
    public bool TryPredict(Pull pull)
    {
        // The usual case takes one pass. Noise and zero delay need separate passes, and so does the last-value
        // estimator, which reads the belief after conditioning and before it advances.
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

    /// <summary>The same, where an impossible reading is an error.</summary>
    public void Predict(Pull pull)
    {
        if (!TryPredict(pull))
        {
            throw new InputException(Objective.Scenario.WhyImpossible(pull));
        }
    }

    /// <summary>The estimator's choice, after <see cref="TryPredict"/>.</summary>
    public int RuleEstimate() => estimation.Choose(Support, Mass, Moment, lastValue, TieBreaking.Tolerance);

    /// <summary>Ends the slot with an estimate. The estimated state's age is reset to 0.</summary>
    public void Commit(int estimate)
    {
        lastValue = Estimate = estimate;
        Reset(estimate);
        Cost = estimation.Cost(Support, Moment, estimate);
        Slot++;
    }

    /// <summary>
    /// Sets destination[k − 1] to the age projection u_k = Σ_d f(d + k) · b(state, d), with ages stopping at the cap.
    /// This is what the state's mass will cost in k slots if no estimate is right before then.
    /// </summary>
    public abstract void ProjectAges(int state, Span<double> destination);

    /// <summary>A state's layers, as a solution's α-vectors take them. docs/certificates.md defines them.</summary>
    public virtual void GetLayers(int state, Span<double> layers) =>
        (layers[0], layers[1]) = (Mass[state], Moment[state]);

    /// <summary>
    /// Keeps only the rows of the source states, divides them by the evidence, moves them through P and adds 1 to every
    /// age. It updates π and m to match. The targets are the successors of the sources.
    /// </summary>
    protected abstract void Advance(ReadOnlySpan<int> sources, double evidence, ReadOnlySpan<int> targets);

    /// <summary>Replaces the support and the estimate of slot 0, once a subclass has set π and m.</summary>
    protected void StartFrom(int[] states, int estimate)
    {
        states.CopyTo(support, 0);
        (supportSize, lastValue, Estimate) = (states.Length, estimate, estimate);
        Cost = estimation.Cost(Support, Moment, estimate);
    }

    /// <summary>Multiplies a state's row by its likelihood, and divides it by the evidence.</summary>
    protected virtual void ApplyLikelihood(int state, double likelihood, double evidence)
    {
        Mass[state] = Mass[state] * likelihood / evidence;
        Moment[state] = Moment[state] * likelihood / evidence;
    }

    /// <summary>Moves a state's mass to age 0.</summary>
    protected virtual void Reset(int state) => Moment[state] = 0;

    /// <summary>
    /// The normalising constant of Bayes' rule, Σ_i π(i) · L(i, o). With zero delay, π is first advanced by a slot.
    /// </summary>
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

    /// <summary>Applies Bayes' rule in place, and drops from the support the states that it rules out.</summary>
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

    /// <summary>
    /// Conditions and advances in one pass. It serves an erasure, which keeps every row of the belief, and a noiseless
    /// reading, which keeps or drops each row whole.
    /// </summary>
    private bool TryMove(Pull pull)
    {
        // After an erasure the total is 1 but for rounding. Dividing by it anyway keeps that error from growing.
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

    /// <summary>The states of the support that give the pull's reading.</summary>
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
