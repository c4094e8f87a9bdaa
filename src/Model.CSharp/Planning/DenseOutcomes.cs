namespace AoiiVerified.Model;

/// <summary>
/// Predicts a dense chain under each outcome of its table, as a product of the matrix with the states that give that
/// outcome. Outcomes are numbered in the table's order. Holds scratch space, so use one for each thread.
/// </summary>
internal sealed class DenseOutcomes
{
    private readonly DenseMatrix matrix;
    private readonly (int FirstOutcome, int[] ReadingOf)[] sensors;
    private readonly int[][] sources;
    private readonly int[] counts;
    private readonly BlockBuffer rows;

    public DenseOutcomes(Dynamics dynamics)
    {
        matrix = dynamics.Dense!;
        Pulls = [.. dynamics.Predictions.OutcomeOf.Select(outcome => outcome.Pull).Distinct()];
        int[] blind = new int[dynamics.States];
        int[] ReadingOf(Pull pull) => pull.IsErased ? blind : dynamics.ReadingOf[pull.Action]!;
        sensors = [.. Pulls.Index().DistinctBy(at => at.Item.Action).Select(at => (at.Index, ReadingOf(at.Item)))];
        sources = Array.ConvertAll(Pulls, pull => new int[ReadingOf(pull).AsSpan().Count(Math.Max(pull.Reading, 0))]);
        counts = new int[Pulls.Length];
        rows = new BlockBuffer(MatrixProduct.Height * matrix.Width);
    }

    public Pull[] Pulls { get; }

    /// <summary>Shares out the states that have mass among the outcomes, and keeps their order.</summary>
    public void Group(ReadOnlySpan<int> support)
    {
        Array.Clear(counts);
        foreach ((int first, int[] readingOf) in sensors)
        {
            foreach (int state in support)
            {
                int outcome = first + readingOf.At(state);
                sources.At(outcome).At(counts.At(outcome)++) = state;
            }
        }
    }

    public ReadOnlySpan<int> Sources(int outcome) => sources[outcome].AsSpan(0, counts[outcome]);

    /// <summary>Moves four numbers of an outcome's states one slot on. The next call overwrites them.</summary>
    public Span<Block> Predict(int outcome, Span<double> numbers, int stride)
    {
        MatrixProduct.Multiply(Sources(outcome), numbers, stride, matrix.Rows, rows.Span);
        return rows.Span;
    }
}
