namespace AoiiVerified.Solver;

/// <summary>
/// How fast the source becomes uncertain. The thresholds below which a probability is dropped scale with it, because on
/// a slow or nearly periodic source all that matters lies in probabilities such as 0.0001.
/// </summary>
internal sealed class TimeScale
{
    // For each state, the probability of any move but its likeliest, which on a slow source is to stay.
    private readonly double[] straying;

    public TimeScale((int To, double P)[][] rows, SourceChain chain)
    {
        straying = [.. rows.Select(row => row.Select(next => next.P).OrderDescending().Skip(1).Sum())];
        Rate = Math.Clamp(chain.Means(straying).Min(), 1e-7, 1);
    }

    /// <summary>
    /// The long-run share of slots in which the source does not make its likeliest move, in its slowest closed class.
    /// It is taken to be at least 1e-7.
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
        Math.Min(1, 2 * Math.Min(Rate, belief.Mean(straying) / belief.Mass)) * Math.Min(1, 30 * Rate);
}
