namespace AoiiVerified.Model;

/// <summary>An outcome of a <see cref="NodePrediction"/> whose estimate has been taken.</summary>
/// <param name="Action">The action that led to it, or the table's erasure.</param>
/// <param name="Start">The position of its first block.</param>
/// <param name="End">The position after its last block.</param>
/// <param name="Estimate">Its estimate.</param>
/// <param name="Gain">
/// For the plain AoII, the age that the estimate clears, which is quicker to find than the cost. Otherwise minus the
/// cost, since a large penalty less what is cleared would lose digits.
/// </param>
internal readonly record struct Branch(int Action, int Start, int End, int Estimate, double Gain);
