namespace AoiiVerified.Model;

/// <summary>
/// What the monitor knows of state and age, updated in place. Only states with mass are visited.
/// Subclasses decide how ages are kept.
/// </summary>
internal abstract class Belief
{
    private readonly int[] agreeing;
    private readonly byte[] reached;
    private int[] support;
    private int[] nextSupport;
    private int supportSize = 1;

    protected Belief(Dynamics dynamics, Estimator estimator, int cap)
    {
        Dynamics = dynamics;
        Estimator = estimator;
        Cap = cap;
        Mass = new double[dynamics.States];
        Moment = new double[dynamics.States];
        agreeing = new int[dynamics.States];
        reached = new byte[dynamics.States];

        // One spare place, as a state is written down before it is known to be new.
        support = new int[dynamics.States + 1];
        nextSupport = new int[dynamics.States + 1];
        support[0] = Estimate = dynamics.Initial;
        Mass[Estimate] = 1;
    }

    public Dynamics Dynamics { get; }

    public Estimator Estimator { get; }

    /// <summary>The age cap, or <see cref="int.MaxValue"/> for none.</summary>
    public int Cap { get; }

    /// <summary>π(i) = Σ_d b(i, d).</summary>
    public double[] Mass { get; }

    /// <summary>m(i) = Σ_d d · b(i, d).</summary>
    public double[] Moment { get; }

    /// <summary>The states that may have mass, in no particular order.</summary>
    public ReadOnlySpan<int> Support => support.AsSpan(0, supportSize);

    public int Estimate { get; private set; }

    /// <summary>r(b) = Σ m.</summary>
    public double Cost { get; private set; }

    public static Belief Initial(Scenario scenario, Estimator estimator, bool uncapped) =>
        uncapped
            ? new MomentBelief(Dynamics.Of(scenario), estimator)
            : new CappedBelief(Dynamics.Of(scenario), estimator, scenario.AgeCap);

    /// <summary>T(o | b, a).</summary>
    public double Probability(Pull pull)
    {
        double success = Dynamics.Success[pull.Action];
        return pull.IsErased ? 1 - success : success * Agreeing(pull, out _);
    }

    /// <summary>Conditions, advances, estimates and resets. False, with nothing changed, if no state agrees.</summary>
    public bool TryUpdate(Pull pull)
    {
        // Dividing by the mass after an erasure too keeps rounding from piling up.
        double evidence = Agreeing(pull, out int count);
        if (evidence == 0)
        {
            return false;
        }

        ReadOnlySpan<int> sources = agreeing.AsSpan(0, count);
        int reachedCount = Reach(sources);
        Advance(sources, evidence, nextSupport.AsSpan(0, reachedCount));
        (support, nextSupport, supportSize) = (nextSupport, support, reachedCount);
        Estimate = FirstLargest(Estimator == Estimator.Map ? Mass : Moment);
        Reset(Estimate);

        double cost = 0;
        foreach (int state in Support)
        {
            cost += Moment.At(state);
        }

        Cost = cost;
        return true;
    }

    /// <summary>Sets destination[k − 1] to Σ_d min(d + k, cap) · b(state, d): the age k slots on, if never corrected.</summary>
    public abstract void ProjectAges(int state, Span<double> destination);

    /// <summary>Replaces the belief by its agreeing rows, divided by the evidence, moved and aged. Sets π and m to match.</summary>
    protected abstract void Advance(ReadOnlySpan<int> sources, double evidence, ReadOnlySpan<int> targets);

    /// <summary>Moves a state's mass to age 0.</summary>
    protected virtual void Reset(int state) => Moment[state] = 0;

    private double Agreeing(Pull pull, out int count)
    {
        int[] readingOf = Dynamics.ReadingOf[pull.Action];
        int found = 0;
        foreach (int state in Support)
        {
            agreeing.At(found) = state;
            found += (pull.IsErased | readingOf.At(state) == pull.Reading) ? 1 : 0;
        }

        double evidence = 0;
        foreach (int state in agreeing.AsSpan(0, found))
        {
            evidence += Mass.At(state);
        }

        count = found;
        return evidence;
    }

    private int Reach(ReadOnlySpan<int> sources)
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

    private int FirstLargest(double[] scores)
    {
        double best = 0;
        foreach (int state in Support)
        {
            best = double.MaxNative(best, scores.At(state));
        }

        int first = int.MaxValue;
        foreach (int state in Support)
        {
            if (scores.At(state) >= best - Ties.Tolerance)
            {
                first = Math.Min(first, state);
            }
        }

        return first;
    }
}
