namespace AoiiVerified.Model;

/// <summary>The transition matrix with its zeros, for chains where skipping them saves too little.</summary>
internal sealed class DenseMatrix
{
    private const int FewestStates = 24;
    private const double LeastFill = 0.2;

    private readonly BlockBuffer cells;

    private DenseMatrix(Scenario scenario)
    {
        // An odd number, so that the rows do not all fall in the same sets of the cache.
        Width = Blocks.Covering(scenario.States.Count) | 1;
        cells = new BlockBuffer(scenario.States.Count * Width);
        foreach ((int from, Transition[] row) in scenario.Rows.Index())
        {
            Array.ForEach(row, entry => cells.Doubles[(from * Stride) + entry.To] = entry.Probability);
        }
    }

    /// <summary>Blocks in a row.</summary>
    public int Width { get; }

    /// <summary>Numbers in a row.</summary>
    public int Stride => Width * Blocks.Lanes;

    public Span<Block> Rows => cells.Span;

    public Span<double> Cells => cells.Doubles;

    public static DenseMatrix? IfWorthIt(Scenario scenario) =>
        scenario.States.Count is >= FewestStates and int states
        && scenario.TransitionCount >= LeastFill * states * states
            ? new DenseMatrix(scenario)
            : null;
}
