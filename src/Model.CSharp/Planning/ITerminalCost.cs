namespace AoiiVerified.Model;

/// <summary>V_0, the cost put on the beliefs at the end of a look-ahead.</summary>
internal interface ITerminalCost
{
    /// <summary>The cost of a node with the columns π and m, once normalised, times its mass.</summary>
    double Evaluate(SearchNode leaf);
}
