namespace AoiiVerified.Model;

/// <summary>
/// A rule of one's own for a fleet, to be wrapped by <see cref="FleetPolicy.Create"/>. It may keep state.
/// </summary>
public interface IFleetScorer
{
    /// <summary>Scores every source for this slot. Those with the highest scores are pulled.</summary>
    /// <param name="fleet">What the monitor knows.</param>
    /// <param name="scores">Receives a score for each source. One of negative infinity is never pulled.</param>
    void Score(FleetView fleet, Span<double> scores);
}

/// <summary>
/// What a fleet's monitor knows. Sources go by their positions in <see cref="Fleet.SourceNames"/>. It changes as the
/// monitor moves on.
/// </summary>
public sealed class FleetView
{
    // The sources of one kind share their searches.
    private readonly ActionValuer[] valuers;
    private readonly BeliefView?[] views;

    internal FleetView(FleetObjective objective)
    {
        Objective = objective;
        valuers = Array.ConvertAll(objective.OfKind, own => new ActionValuer(own, null));
        Beliefs = Array.ConvertAll(objective.Fleet.KindOfSource, kind => Belief.Initial(objective.OfKind[kind]));
        (views, Since) = (new BeliefView?[Beliefs.Length], new long[Beliefs.Length]);
    }

    /// <summary>The sources and their channel.</summary>
    public Fleet Fleet => Objective.Fleet;

    /// <summary>The number of slots observed.</summary>
    public long Slot => Beliefs[0].Slot;

    /// <summary>For each source, the slots since a reading last arrived, or since slot 0.</summary>
    public ReadOnlySpan<long> SlotsSinceDelivery => Since;

    internal FleetObjective Objective { get; }

    internal Belief[] Beliefs { get; }

    internal long[] Since { get; }

    /// <summary>
    /// One source's belief. Its costs are before the source's weight, and so its scenario has its prices divided by
    /// that weight. That scenario allows idling.
    /// </summary>
    public BeliefView BeliefOf(int source) =>
        views[source] ??= new BeliefView(Beliefs[source], valuers[Fleet.KindOfSource[source]], null);

    /// <summary>
    /// What a pull would save over the next <paramref name="depth"/> slots: weight · (Q(idle) − min Q(sensor)), by a
    /// look-ahead of that source alone.
    /// </summary>
    /// <exception cref="InputException">The look-ahead is past the limit.</exception>
    public double Gain(int source, int depth)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(depth, 1);
        return LookAhead(source, depth).Gain;
    }

    /// <summary>The sensor that a look-ahead prefers, and its gain.</summary>
    internal (int Sensor, double Gain) LookAhead(int source, int depth)
    {
        ReadOnlySpan<double> values = valuers[Fleet.KindOfSource[source]]
            .Values(Beliefs[source], depth, overspent: false);
        double least = TieBreaking.Cutoff(values[..^1], tolerance: 0);
        return (TieBreaking.FirstLeast(values[..^1]), Objective.Weights[source] * (values[^1] - least));
    }
}
