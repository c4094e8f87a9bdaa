namespace AoiiVerified.Model;

/// <summary>An arm's indices.</summary>
/// <param name="Indices">
/// Indexed [last value][slots since], up to the horizon. A state that still pulls at the limit has the limit plus the
/// gain of a pull there.
/// </param>
/// <param name="HoldsPastTheHorizon">For each row, whether its last index is right for all later slots too.</param>
/// <param name="Rates">The best policy's long-run pull rate, from each of some rising surcharges to the next.</param>
/// <param name="Limit">Where the arm stops being indexable, or null if it never does.</param>
internal sealed record WhittleTable(
    double[][] Indices,
    bool[] HoldsPastTheHorizon,
    IReadOnlyList<(double From, double Rate)> Rates,
    IndexLimit? Limit
)
{
    /// <summary>The share of the slots in which the best policy pulls, at a surcharge up to the limit.</summary>
    public double RateAt(double surcharge) => Rates.Last(step => step.From <= surcharge).Rate;
}

/// <summary>The least surcharge at which an idling state of an arm turns back to pulling, and that state.</summary>
internal sealed record IndexLimit(double Surcharge, int Value, int Since);
