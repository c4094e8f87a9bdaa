namespace AoiiVerified.Model;

/// <summary>A monitor's belief, as a scheduler may read it. It changes as the monitor moves on.</summary>
public sealed class BeliefView
{
    private readonly Belief belief;
    private readonly ActionValuer valuer;
    private readonly Func<bool>? isOverspent;

    internal BeliefView(Belief belief, TerminalCostNetwork? network = null)
        : this(belief, new ActionValuer(belief.Objective, network), null) { }

    internal BeliefView(Belief belief, ActionValuer valuer, Func<bool>? isOverspent) =>
        (this.belief, this.valuer, this.isOverspent) = (belief, valuer, isOverspent);

    /// <summary>The source, sensors and channel.</summary>
    public Scenario Scenario => belief.Objective.Scenario;

    /// <summary>The number of slots observed.</summary>
    public long Slot => belief.Slot;

    /// <summary>The name of the state that the monitor now estimates.</summary>
    public string Estimate => Scenario.States[belief.Estimate];

    /// <summary>The mean AoII under the belief, or the mean penalty where the scenario has one.</summary>
    public double ExpectedAoii => belief.Cost;

    /// <summary>The probability of each state, in the scenario's order.</summary>
    public ReadOnlySpan<double> StateProbabilities => belief.Mass;

    /// <summary>
    /// The age moment of each state i, Σ_d f(d) · b(i, d), where f(d) is the age d or its penalty. If the scenario has
    /// no weights, these add up to <see cref="ExpectedAoii"/>.
    /// </summary>
    public ReadOnlySpan<double> AgeMoments => belief.Moment;

    /// <summary>
    /// The joint probability of one state and each age from 0 to the cap. The state is given by its position in the
    /// scenario.
    /// </summary>
    /// <exception cref="InvalidOperationException">The monitor is uncapped, and so keeps no ages.</exception>
    public ReadOnlySpan<double> AgesOf(int state)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(state);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(state, belief.Mass.Length);
        return belief.Objective.Uncapped
            ? throw new InvalidOperationException("An uncapped monitor keeps no distribution over ages.")
            : ((CappedBelief)belief).Row(state);
    }

    /// <summary>The probability that pulling a sensor now gives this observation, where null is an erasure.</summary>
    /// <exception cref="InputException">A name is unknown.</exception>
    public double ObservationProbability(string sensor, string? observation) =>
        belief.Probability(Scenario.FindPull(sensor, observation));

    /// <summary>
    /// MPC's action value Q for each sensor in order, and then for idling if that is allowed. The next call overwrites
    /// the span.
    /// </summary>
    /// <param name="depth">Slots of look-ahead, at least 1.</param>
    /// <exception cref="InputException">The look-ahead is past the limit.</exception>
    public ReadOnlySpan<double> ActionValues(int depth)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(depth, 1);
        return valuer.Values(belief, depth, isOverspent?.Invoke() ?? false);
    }
}
