namespace AoiiVerified.Solver;

/// <summary>The best split found for one successor.</summary>
internal sealed class Slot(Mixture split)
{
    public Mixture Mixture { get; set; } = split;

    /// <summary>Σ weight × excess, as last worked out.</summary>
    public double Value { get; set; }

    /// <summary>The last pass in which it was made as good as it could be.</summary>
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
