using Fractions;

namespace AoiiVerified.Formats;

// The certificates as a solution file holds them. docs/certificates.md explains them with an example.

/// <summary>
/// The numbers kept for one state. Layer 0 belongs to its probability, and the later layers to its age.
/// </summary>
internal readonly record struct StateLayers(int State, long[] Values);

/// <summary>A successor belief written as a mixture of belief points. The file calls it a split.</summary>
/// <param name="After">The observation that led to the successor. An erasure, of any action, has action 0.</param>
/// <param name="Denominator">What the weights are divided by.</param>
/// <param name="Parts">The belief points, by position, and their weights.</param>
internal sealed record Mixture(Pull After, int Denominator, (int Point, int Weight)[] Parts);

/// <summary>Estimates that are bounded together, and the positions of their mixtures in the point's list.</summary>
internal sealed record EstimateCase(int[] Estimates, int[] Splits);

/// <summary>
/// A belief point of the lower bound: a belief, its value, and a mixture for each belief that can follow it.
/// </summary>
/// <param name="Known">The belief, in whole numbers over the certificate's scale.</param>
/// <param name="Excess">Its value less the mean of its states' corner values, in the certificate's unit.</param>
/// <param name="Splits">The mixtures that the cases refer to.</param>
/// <param name="Cases">Groups of estimates.</param>
/// <param name="Otherwise">The mixtures for every estimate that no case lists.</param>
/// <param name="Held">The last value, which the monitor must give here, or null if it may give any estimate.</param>
internal sealed record CertifiedPoint(
    StateLayers[] Known,
    long Excess,
    Mixture[] Splits,
    EstimateCase[] Cases,
    int[] Otherwise,
    int? Held = null
);

/// <summary>Evidence that no policy has a mean cost below the bound.</summary>
internal sealed record LowerBoundCertificate(
    Fraction Bound,
    Fraction Unit,
    int Scale,
    long[] Corners,
    CertifiedPoint[] Points
);

/// <summary>
/// Evidence that the controller's mean cost is at most the bound: values for each node, and each state that can occur
/// with it.
/// </summary>
internal sealed record UpperBoundCertificate(Fraction Bound, Fraction Unit, StateLayers[][] Values);
