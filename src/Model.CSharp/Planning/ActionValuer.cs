namespace AoiiVerified.Model;

/// <summary>
/// Computes the action values that users ask for, and keeps the searches for later calls. Beliefs of one objective can
/// share it, on one thread.
/// </summary>
/// <param name="objective">The objective of those beliefs.</param>
/// <param name="network">The terminal cost, or null for none.</param>
/// <param name="multipliers">Finds a budget's Lagrange multipliers for a depth, or is null to add none.</param>
internal sealed class ActionValuer(
    Objective objective,
    TerminalCostNetwork? network,
    Func<int, LagrangeMultipliers>? multipliers = null
)
{
    private Dictionary<int, (TreeSearch Lower, TreeSearch Higher)>? searches;

    /// <summary>Q for each action. The span is overwritten by the next call.</summary>
    public ReadOnlySpan<double> Values(Belief belief, int depth, bool overspent)
    {
        searches ??= [];
        if (!searches.TryGetValue(depth, out (TreeSearch Lower, TreeSearch Higher) pair))
        {
            SearchLimit.Require(objective, depth);
            LagrangeMultipliers found = multipliers?.Invoke(depth) ?? default;
            TreeSearch lower = new(objective, depth, network?.NewEvaluator(), found.Lower);
            TreeSearch higher =
                found.Higher == found.Lower ? lower : new(objective, depth, network?.NewEvaluator(), found.Higher);
            searches[depth] = pair = (lower, higher);
        }

        return (overspent ? pair.Higher : pair.Lower).ActionValues(belief);
    }
}
