namespace AoiiVerified.Model;

/// <summary>
/// Advances a dense chain under each outcome, by multiplying P with the part of a belief that agrees with that outcome.
/// Outcomes are numbered as in the <see cref="PredictionTable"/>. It holds scratch space, so each thread needs its own.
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

        // The erasure is treated as one more sensor, which gives every state the reading 0.
        int[] blind = new int[dynamics.States];
        int[] ReadingOf(Pull pull) => pull.IsErased ? blind : dynamics.ReadingOf[pull.Action]!;
        sensors = [.. Pulls.Index().DistinctBy(at => at.Item.Action).Select(at => (at.Index, ReadingOf(at.Item)))];
        sources = Array.ConvertAll(Pulls, pull => new int[ReadingOf(pull).AsSpan().Count(Math.Max(pull.Reading, 0))]);
        counts = new int[Pulls.Length];
        rows = new BlockBuffer(MatrixProduct.Height * matrix.Width);
    }

    /// <summary>The action and observation of each outcome.</summary>
    public Pull[] Pulls { get; }

    /// <summary>Lists, for each outcome, the states of a support that agree with it, in the support's order.</summary>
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

    /// <summary>The states that <see cref="Group"/> last listed for an outcome.</summary>
    public ReadOnlySpan<int> Sources(int outcome) => sources[outcome].AsSpan(0, counts[outcome]);

    /// <summary>
    /// Multiplies four vectors over an outcome's states by P, and returns the four rows of the result. State i's four
    /// numbers start at numbers[i · stride]. The next call overwrites the result.
    /// </summary>
    public Span<Block> Predict(int outcome, Span<double> numbers, int stride)
    {
        MatrixProduct.Multiply(Sources(outcome), numbers, stride, matrix.Rows, rows.Span);
        return rows.Span;
    }
}
