using System.Numerics;
using System.Runtime.CompilerServices;

namespace AoiiVerified.Model;

/// <summary>A node one slot on, under every outcome at once. Column 0 is then π and column 1 is w, the aged moment.</summary>
internal sealed class Prediction(PredictionTable table, int columns, Estimator estimator)
{
    private const int FlagsPerScan = 64;

    private readonly BlockBuffer sums = new(table.Owner.Length * columns);
    private readonly byte[] touched = new byte[(table.Owner.Length + FlagsPerScan - 1) / FlagsPerScan * FlagsPerScan];
    private readonly int[] blocks = new int[table.Owner.Length + 1];
    private readonly int scoreColumn = estimator == Estimator.Map ? 0 : 1;

    /// <summary>Predicts from a node. Gives the blocks that got mass in ascending order, and then a sentinel.</summary>
    public ReadOnlySpan<int> Spread(Node node, bool withErasure)
    {
        // Most nodes are leaves' parents, with two columns. The literal lets the compiler unroll that case.
        if (columns == 2)
        {
            Accumulate(node, withErasure, 2);
        }
        else
        {
            Accumulate(node, withErasure, columns);
        }

        return ListTouched();
    }

    /// <summary>The estimate under one outcome, as a block and a lane, and the age w that it clears.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (int Lane, double Cleared) Estimate(ReadOnlySpan<int> outcome)
    {
        Span<Block> all = sums.Span;
        (Block mass, Block best) = (Block.Zero, Block.Zero);
        foreach (int block in outcome)
        {
            mass += all.At(block * columns);
            best = Vector512.MaxNative(best, all.At((block * columns) + scoreColumn));
        }

        Block enough = Vector512.Create(Blocks.Max(best) - (Ties.Tolerance * Blocks.Sum(mass)));
        for (int k = 0; ; k++)
        {
            int block = outcome[k];
            ulong tied = Vector512.GreaterThanOrEqual(all.At((block * columns) + scoreColumn), enough).ExtractMostSignificantBits();
            if (tied != 0)
            {
                int lane = BitOperations.TrailingZeroCount(tied);
                return ((block * Blocks.Lanes) + lane, Blocks.Lane(ref all.At((block * columns) + 1), lane));
            }
        }
    }

    /// <summary>Makes one outcome a node. With no slots left its columns are π and m; otherwise u_(k+1) becomes u_k.</summary>
    public void Extract(ReadOnlySpan<int> outcome, int estimateLane, int cap, Node child)
    {
        Span<Block> all = sums.Span;
        (int[] states, double[] weights, int width) = (child.States, child.Weights, child.Columns);
        int skipped = columns - width;
        (int estimateBlock, int estimateAt) = Math.DivRem(estimateLane, Blocks.Lanes);

        // The estimate's age is now 0, so k slots on it is min(k, cap).
        for (int column = 1; column < columns; column++)
        {
            ref Block first = ref all.At(estimateBlock * columns);
            Blocks.Lane(ref Unsafe.Add(ref first, column), estimateAt) = Math.Min(column - 1, cap) * Blocks.Lane(ref first, estimateAt);
        }

        int count = 0;
        foreach (int block in outcome)
        {
            ref Block first = ref all.At(block * columns);
            for (ulong lanes = Vector512.GreaterThan(first, Block.Zero).ExtractMostSignificantBits(); lanes != 0; lanes &= lanes - 1)
            {
                int lane = BitOperations.TrailingZeroCount(lanes);
                states.At(count) = table.LaneState.At((block * Blocks.Lanes) + lane);
                weights.At(count * width) = Blocks.Lane(ref first, lane);
                for (int column = 1; column < width; column++)
                {
                    weights.At((count * width) + column) = Blocks.Lane(ref Unsafe.Add(ref first, column + skipped), lane);
                }

                count++;
            }
        }

        child.Count = count;
    }

    /// <summary>Zeroes the blocks that <see cref="Spread"/> gave, ready for the next node.</summary>
    public void Clear(ReadOnlySpan<int> used)
    {
        Span<Block> all = sums.Span;
        for (int column = 0; column < columns; column++)
        {
            foreach (int block in used)
            {
                all.At((block * columns) + column) = Block.Zero;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Accumulate(Node node, bool withErasure, int width)
    {
        (int[] start, int[] entryBlock, double[] weights, byte[] flags) = (table.EntryStart, table.EntryBlock, node.Weights, touched);
        Span<int> stop = withErasure ? start.AsSpan(1) : table.ErasureStart;
        Span<Block> probabilities = table.EntryProbabilities.Span;
        Span<Block> all = sums.Span;
        int at = 0;
        foreach (int state in node.States.AsSpan(0, node.Count))
        {
            (Block mass, Block age) = (Vector512.Create(weights.At(at)), Vector512.Create(weights.At(at + 1)));
            for (int entry = start.At(state), end = stop.At(state); entry < end; entry++)
            {
                int block = entryBlock.At(entry);
                Block probability = probabilities.At(entry);
                ref Block sum = ref all.At(block * width);
                flags.At(block) = byte.MaxValue;
                sum += probability * mass;
                Unsafe.Add(ref sum, 1) += probability * age;
                for (int column = 2; column < width; column++)
                {
                    Unsafe.Add(ref sum, column) += probability * weights.At(at + column);
                }
            }

            at += width;
        }
    }

    private ReadOnlySpan<int> ListTouched()
    {
        int count = 0;
        for (int first = 0; first < touched.Length; first += FlagsPerScan)
        {
            ulong flags = Vector512.LoadUnsafe(ref touched.At(first)).ExtractMostSignificantBits();
            Vector512<byte>.Zero.StoreUnsafe(ref touched.At(first));
            for (; flags != 0; flags &= flags - 1)
            {
                blocks.At(count++) = first + BitOperations.TrailingZeroCount(flags);
            }
        }

        blocks.At(count) = int.MaxValue;
        return blocks.AsSpan(0, count + 1);
    }
}
