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
    /// no other mixture can be better in the end. One that looks better for a while would slow the search: along a wait
    /// the values are nearly linear, and the way back is then found at only one point in each pass.
    /// </summary>
    public bool IsExact { get; set; }

    public bool IsSettled(int pass) => IsExact || Settled == pass;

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
