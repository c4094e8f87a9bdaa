namespace AoiiVerified.Model;

/// <summary>
/// An edge of the look-ahead tree: one outcome of a <see cref="NodePrediction"/>, after its estimate has been chosen
/// and that state's age reset.
/// </summary>
/// <param name="Action">The action that led to it, or <see cref="PredictionTable.Erasure"/>.</param>
/// <param name="Start">The position of its first block in the prediction's list of blocks with mass.</param>
/// <param name="End">The position after its last block in that list.</param>
/// <param name="Estimate">The state estimated.</param>
/// <param name="Gain">
/// The amount to subtract from a baseline to get the slot's cost. For the plain AoII (no penalty, and the MAP or the
/// age-aware estimator), the baseline is the cost with no reset, and the gain is the age moment of the estimate, which
/// takes one look-up. Otherwise the baseline is 0 and the gain is minus the cost, because subtracting one large penalty
/// from another would lose digits.
/// </param>
internal readonly record struct Branch(int Action, int Start, int End, int Estimate, double Gain);
