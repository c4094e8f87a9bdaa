namespace AoiiVerified.Solver;

/// <summary>An action in doubles.</summary>
/// <param name="Success">ρ.</param>
/// <param name="Erasure">1 − ρ, rounded after the subtraction.</param>
/// <param name="Price">What a pull costs.</param>
/// <param name="Readings">How many readings a controller must provide for.</param>
/// <param name="Likelihoods">For each state, its readings. They are empty if nothing ever arrives.</param>
internal sealed record Act(
    double Success,
    double Erasure,
    double Price,
    int Readings,
    (int To, double P)[][] Likelihoods
)
{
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
