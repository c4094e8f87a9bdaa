namespace AoiiVerified.Solver;

/// <summary>
/// Estimates that are bounded together, to keep the certificate small. The group is charged as its cheapest member, and
/// resets the age of every member. It is a run of the point's estimates, ranked by penalty.
/// </summary>
/// <param name="From">The first rank.</param>
/// <param name="To">One past the last rank.</param>
/// <param name="Successors">The interpolation of the belief after each of the point's outcomes.</param>
internal sealed record EstimateGroup(int From, int To, Interpolation[] Successors);
