namespace AoiiVerified.Solver;

/// <summary>Pulling one sensor, or idling, with its numbers in doubles.</summary>
/// <param name="Success">ρ, the probability that the reading arrives.</param>
/// <param name="Erasure">1 − ρ, rounded after the subtraction.</param>
/// <param name="Price">What a pull costs.</param>
/// <param name="Readings">How many readings a controller must provide for.</param>
/// <param name="Likelihoods">For each state, its readings and their probabilities. Empty if ρ is 0.</param>
/// <param name="LastValues">For each reading, the estimate that must follow it. Null if any may.</param>
internal sealed record PomdpAction(
    double Success,
    double Erasure,
    double Price,
    int Readings,
    (int To, double P)[][] Likelihoods,
    int[]? LastValues
)
{
    /// <summary>Whether nothing ever arrives, as when idling.</summary>
    public bool IsIdle => Success == 0;

    public double Channel(int reading) => reading == Pull.Erased ? Erasure : Success;

    public double Likelihood(int state, int reading)
    {
        foreach ((int to, double chance) in Likelihoods[state])
        {
            if (to == reading)
            {
                return chance;
            }
        }

        return 0;
    }
}
