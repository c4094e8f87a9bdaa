using System.Numerics;

namespace AoiiVerified.Model;

/// <summary>
/// The last level of the look-ahead on a dense chain, under the plain AoII. It computes the one-slot value V of four
/// nodes at once, one for each row of a <see cref="MatrixProduct"/>.
/// </summary>
/// <remarks>
/// It saves work in two ways. It advances only the column that decides the estimate. And it gets the prediction for the
/// erasure by adding up those for one sensor's readings, so some sensor must have ρ above 0. Its rounding therefore
/// differs from that of <see cref="TreeSearch"/>, and it is used to choose actions but never to report their values.
/// </remarks>
internal sealed class DenseLeaves(Objective objective, double[] prices)
{
    public const int Batch = MatrixProduct.Height;

    private readonly Dynamics dynamics = objective.Dynamics;
    private readonly DenseMatrix matrix = objective.Dynamics.Dense!;
    private readonly DenseOutcomes outcomes = new(objective.Dynamics);
    private readonly bool isMap = objective.Estimator == Estimator.Map;

    // One block for each state: its π in each of the four nodes, and then its u_1 in each.
    private readonly BlockBuffer nodes = new(objective.Dynamics.Dense!.Stride);
    private readonly int[] support = new int[objective.Dynamics.States];
    private readonly BlockBuffer erasureScores = new(Batch * objective.Dynamics.Dense!.Width);
    private readonly Vector256<double>[] gains = new Vector256<double>[prices.Length];

    /// <summary>The value V after each of up to four branches of a prediction of depth 2.</summary>
    public Vector256<double> Search(NodePrediction prediction, ReadOnlySpan<Branch> branches)
    {
        Load(prediction, branches);
        Array.Clear(gains);
        Span<Block> erasure = erasureScores.Span;
        erasure.Clear();
        Vector256<double> erased = Vector256<double>.Zero;
        for (int outcome = 0; outcome < outcomes.Pulls.Length; outcome++)
        {
            Pull pull = outcomes.Pulls[outcome];
            if (pull.IsErased)
            {
                erased = Gain(erasure, outcomes.Sources(outcome));
            }
            else if (!outcomes.Sources(outcome).IsEmpty)
            {
                Span<Block> scores = outcomes.Predict(outcome, nodes.Doubles[(isMap ? 0 : Batch)..], Blocks.Lanes);
                gains[pull.Action] += Gain(scores, outcomes.Sources(outcome));
                for (int block = 0; pull.Action == outcomes.Pulls[0].Action && block < scores.Length; block++)
                {
                    erasure.At(block) += scores.At(block);
                }
            }
        }

        Block totals = Block.Zero;
        foreach (Block state in nodes.Span)
        {
            totals += state;
        }

        Vector256<double> least = Vector256.Create(double.PositiveInfinity);
        for (int action = 0; action < gains.Length; action++)
        {
            double success = dynamics.Success[action];
            Vector256<double> uncorrected = (prices[action] * totals.GetLower()) + totals.GetUpper();
            least = Vector256.MinNative(least, uncorrected - (success * gains[action]) - ((1 - success) * erased));
        }

        return least;
    }

    /// <summary>Copies the branches into <see cref="nodes"/>, and groups their joint support by outcome.</summary>
    private void Load(NodePrediction prediction, ReadOnlySpan<Branch> branches)
    {
        Span<Block> states = nodes.Span;
        states.Clear();
        for (int k = 0; k < branches.Length; k++)
        {
            prediction.CopyColumn(branches[k], 0, nodes.Doubles[k..]);
            prediction.CopyColumn(branches[k], 2, nodes.Doubles[(Batch + k)..]);
        }

        int count = 0;
        for (int state = 0; state < support.Length; state++)
        {
            support.At(count) = state;
            count += states.At(state).GetLower() == Vector256<double>.Zero ? 0 : 1;
        }

        outcomes.Group(support.AsSpan(0, count));
    }

    /// <summary>Each node's <see cref="Branch.Gain"/> under one outcome, Σ_i u_1(i) · P(i, estimate).</summary>
    private Vector256<double> Gain(Span<Block> scores, ReadOnlySpan<int> sources)
    {
        Span<Block> states = nodes.Span;
        Vector256<double> mass = Vector256<double>.Zero;
        foreach (int source in sources)
        {
            mass += states.At(source).GetLower();
        }

        (int first, int second, int third, int fourth) = Estimates(scores, TieBreaking.Tolerance * mass);
        Span<double> cells = matrix.Cells;
        int stride = matrix.Stride;
        Vector256<double> gain = Vector256<double>.Zero;
        foreach (int source in sources)
        {
            int row = source * stride;
            gain +=
                states.At(source).GetUpper()
                * Vector256.Create(
                    cells.At(row + first),
                    cells.At(row + second),
                    cells.At(row + third),
                    cells.At(row + fourth)
                );
        }

        return gain;
    }

    /// <summary>For each of four rows, the first state within its tolerance of the largest score.</summary>
    private static (int, int, int, int) Estimates(Span<Block> scores, Vector256<double> tolerance)
    {
        int width = scores.Length / Batch;
        (Block a, Block b, Block c, Block d) = (Block.Zero, Block.Zero, Block.Zero, Block.Zero);
        for (int block = 0; block < width; block++)
        {
            a = Vector512.MaxNative(a, scores.At(block));
            b = Vector512.MaxNative(b, scores.At(block + width));
            c = Vector512.MaxNative(c, scores.At(block + (2 * width)));
            d = Vector512.MaxNative(d, scores.At(block + (3 * width)));
        }

        Vector256<double> enough =
            Vector256.Create(Blocks.Max(a), Blocks.Max(b), Blocks.Max(c), Blocks.Max(d)) - tolerance;
        return (
            FirstAtLeast(scores[..width], enough[0]),
            FirstAtLeast(scores.Slice(width, width), enough[1]),
            FirstAtLeast(scores.Slice(2 * width, width), enough[2]),
            FirstAtLeast(scores[(3 * width)..], enough[3])
        );
    }

    // It compares 64 states at a time and never stops early, because a mispredicted branch would cost more than that.
    private static int FirstAtLeast(Span<Block> row, double enough)
    {
        Block bar = Vector512.Create(enough);
        int first = int.MaxValue;
        for (int start = 0; start < row.Length; start += 8)
        {
            ulong found = 0;
            for (int block = start, end = Math.Min(start + 8, row.Length); block < end; block++)
            {
                found |=
                    Vector512.GreaterThanOrEqual(row.At(block), bar).ExtractMostSignificantBits()
                    << ((block - start) * Blocks.Lanes);
            }

            // If nothing was found, lane is 64. The last term then adds 2^24, which is past every state.
            int lane = BitOperations.TrailingZeroCount(found);
            first = Math.Min(first, (start * Blocks.Lanes) + lane + ((lane >> 6) << 24));
        }

        return first;
    }
}
