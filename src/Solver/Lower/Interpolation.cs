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
