namespace AoiiVerified.Solver;

/// <summary>
/// How fast the source moves. The thresholds below which a probability is dropped scale with it, because on a slow
/// source all that matters lies in probabilities such as 0.0001.
/// </summary>
internal sealed class TimeScale
{
    // For each state, the probability of leaving it in one slot.
    private readonly double[] leaving;

    public TimeScale((int To, double P)[][] rows, SourceChain chain)
    {
        leaving = [.. rows.Select((row, state) => row.Where(next => next.To != state).Sum(next => next.P))];
        Rate = Math.Clamp(chain.Means(leaving).Min(), 1e-7, 1);
    }

    /// <summary>
    /// The long-run share of slots in which the source changes state, in its slowest closed class. It is taken to be at
    /// least 1e-7.
    /// </summary>
    public double Rate { get; }

    /// <summary>
    /// The whole number that stands for probability 1 in a belief point. A slow source needs more digits, up to the
    /// most that a solution file allows.
    /// </summary>
    public int Denominator =>
        Rate < 0.003 ? 1_000_000_000
        : Rate < 0.03 ? 100_000_000
        : 10_000_000;

    /// <summary>
    /// The scale of the probabilities that a controller may overlook. A state that it overlooks can last for 1 / rate
    /// slots, at a cost of about 1 / rate², which must stay small beside a mean cost as low as the rate itself.
    /// </summary>
    public double Negligible => Math.Min(1, 8 * Rate * Rate * Rate);

    /// <summary>
    /// The scale of the probabilities that a belief point must keep: those that one slot adds to it. On a slow source
    /// it also keeps the states that are two moves away.
    /// </summary>
    public double Smallest(Belief belief) =>
        Math.Min(1, 2 * Math.Min(Rate, belief.Mean(leaving) / belief.Mass)) * Math.Min(1, 30 * Rate);
}
