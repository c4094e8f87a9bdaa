namespace AoiiVerified.Model;

/// <summary>The terminal cost V_0, which stands for the slots beyond the end of a look-ahead.</summary>
internal interface ITerminalCost
{
    /// <summary>
    /// V_0 of the leaf's normalised belief, times the leaf's total mass. The leaf's two columns are π and m.
    /// </summary>
    double Evaluate(SearchNode leaf);
}
