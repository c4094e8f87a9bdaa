namespace AoiiVerified.Solver;

/// <summary>
/// One successor belief, written as a mixture of belief points. It holds the best mixture found so far.
/// </summary>
internal sealed class Interpolation(Mixture split)
{
    public Mixture Mixture { get; set; } = split;

    /// <summary>The mixture's Σ weight × excess, as last computed.</summary>
    public double Value { get; set; }

    /// <summary>The last pass in which the mixture was fully optimised.</summary>
    public int Settled { get; set; } = -1;

    /// <summary>
    /// Whether the mixture is one point that equals the successor, but for rounding. The value function is concave, so
    /// no other mixture is better once the values have converged. Before that, other mixtures along a run of idle slots
    /// can look slightly better, and undoing them would take one pass for each slot. So this one is kept.
    /// </summary>
    public bool IsOwnPoint { get; set; }

    public bool IsSettled(int pass) => IsOwnPoint || Settled == pass;

    public void Revalue(double[] excess)
    {
        double sum = 0;
        foreach ((int point, int weight) in Mixture.Parts)
        {
            sum += weight * excess[point];
        }

        Value = sum / Mixture.Denominator;
    }
}
