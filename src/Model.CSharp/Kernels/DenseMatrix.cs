namespace AoiiVerified.Model;

/// <summary>
/// The transition matrix stored in full, zeros included. For a large chain with many transitions, a vectorised product
/// with it is faster than visiting the non-zero entries one by one.
/// </summary>
internal sealed class DenseMatrix
{
    // The dense form is used from this many states, if at least this share of the entries is non-zero.
    private const int FewestStates = 24;
    private const double LeastFill = 0.2;

    private readonly BlockBuffer cells;

    private DenseMatrix(Scenario scenario)
    {
        // The width is made odd, so that the rows do not all compete for the same sets of the processor's cache.
        Width = Blocks.Covering(scenario.States.Count) | 1;
        cells = new BlockBuffer(scenario.States.Count * Width);
        foreach ((int from, Transition[] row) in scenario.Rows.Index())
        {
            Array.ForEach(row, entry => cells.Doubles[(from * Stride) + entry.To] = entry.Probability);
        }
    }

    /// <summary>The number of blocks in a row.</summary>
    public int Width { get; }

    /// <summary>The number of doubles in a row, padding included.</summary>
    public int Stride => Width * Blocks.Lanes;

    public Span<Block> Rows => cells.Span;

    public Span<double> Cells => cells.Doubles;

    public static DenseMatrix? IfWorthIt(Scenario scenario) =>
        scenario.States.Count is >= FewestStates and int states
        && scenario.TransitionCount >= LeastFill * states * states
            ? new DenseMatrix(scenario)
            : null;
}
