using System.Numerics;
using System.Runtime.CompilerServices;

namespace AoiiVerified.Model;

/// <summary>
/// The inner loops of <see cref="NodePrediction.Predict"/>. It advances a node's columns by one slot, adds them to the
/// prediction's sums, and lists the blocks that received mass.
/// </summary>
internal sealed class NodePropagator(Dynamics dynamics, int columns, BlockBuffer sums, int[] blocks)
{
    // Each block has a one-byte flag in `touched`, and a 512-bit vector reads 64 of them at once.
    private const int FlagsPerScan = 64;

    private readonly PredictionTable table = dynamics.Predictions;
    private readonly byte[] touched = new byte[
        (dynamics.Predictions.OutcomeOf.Length + FlagsPerScan - 1) / FlagsPerScan * FlagsPerScan
    ];
    private readonly DenseOutcomes? dense = dynamics.Predictions.IsDense ? new(dynamics) : null;

    // A node's columns, indexed by state. MatrixProduct reads four columns at a time, so the end is padded.
    private readonly double[] byState = new double[
        dynamics.Predictions.IsDense ? (dynamics.States * columns) + MatrixProduct.Height : 0
    ];

    /// <summary>Advances a node, and returns the number of blocks that received mass.</summary>
    public int Propagate(SearchNode node, bool withErasure)
    {
        if (dense is not null)
        {
            Multiply(node, withErasure, dense);
        }
        else if (columns == 2)
        {
            Accumulate<TwoColumns>(node, withErasure);
        }
        else if (columns == 3)
        {
            Accumulate<ThreeColumns>(node, withErasure);
        }
        else
        {
            Accumulate<MoreColumns>(node, withErasure);
        }

        return ListTouched();
    }

    /// <summary>Advances a dense chain, by one matrix product for each outcome and each four columns.</summary>
    private void Multiply(SearchNode node, bool withErasure, DenseOutcomes outcomes)
    {
        outcomes.Group(node.Support);
        for (int k = 0; k < node.Count; k++)
        {
            for (int column = 0; column < columns; column++)
            {
                byState.At((node.States.At(k) * columns) + column) = node.Entries.At((k * columns) + column);
            }
        }

        (int width, int rowWidth) = (Blocks.Covering(dynamics.States), dynamics.Dense!.Width);
        for (int outcome = 0; outcome < outcomes.Pulls.Length; outcome++)
        {
            if (outcomes.Sources(outcome).IsEmpty || (outcomes.Pulls[outcome].IsErased && !withErasure))
            {
                continue;
            }

            touched.AsSpan(outcome * width, width).Fill(byte.MaxValue);
            Span<Block> own = sums.Span.Slice(outcome * width * columns, width * columns);
            for (int first = 0; first < columns; first += MatrixProduct.Height)
            {
                Span<Block> rows = outcomes.Predict(outcome, byState.AsSpan(first), columns);
                for (int row = 0; row < Math.Min(MatrixProduct.Height, columns - first); row++)
                {
                    for (int block = 0; block < width; block++)
                    {
                        own.At((block * columns) + first + row) = rows.At((row * rowWidth) + block);
                    }
                }
            }
        }
    }

    /// <summary>
    /// Advances a sparse chain, by the table's entries. The type argument makes the runtime compile separate copies for
    /// two and three columns, with the width as a constant. Those serve the two lowest levels of the tree, which hold
    /// nearly all of its nodes.
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Accumulate<TColumns>(SearchNode node, bool withErasure)
        where TColumns : struct
    {
        (int[] start, int[] entryBlock, byte[] flags) = (table.EntryStart, table.EntryBlock, touched);
        int width =
            typeof(TColumns) == typeof(TwoColumns) ? 2
            : typeof(TColumns) == typeof(ThreeColumns) ? 3
            : columns;
        Span<int> stop = withErasure ? start.AsSpan(1) : table.ErasureStart;
        Span<Block> probabilities = table.EntryProbabilities.Span;
        Span<Block> all = sums.Span;
        ref double weight = ref node.Entries.At(0);
        foreach (int state in node.Support)
        {
            Block mass = Vector512.Create(weight);
            Block age = Vector512.Create(Unsafe.Add(ref weight, 1));
            Block later = width > 2 ? Vector512.Create(Unsafe.Add(ref weight, 2)) : default;
            for (int entry = start.At(state), end = stop.At(state); entry < end; entry++)
            {
                int block = entryBlock.At(entry);
                Block probability = probabilities.At(entry);
                ref Block sum = ref all.At(width * block);
                flags.At(block) = byte.MaxValue;
                sum += probability * mass;
                Unsafe.Add(ref sum, 1) += probability * age;
                if (width > 2)
                {
                    Unsafe.Add(ref sum, 2) += probability * later;
                }

                for (int column = 3; column < width; column++)
                {
                    Unsafe.Add(ref sum, column) += probability * Unsafe.Add(ref weight, column);
                }
            }

            weight = ref Unsafe.Add(ref weight, width);
        }
    }

    /// <summary>
    /// Lists the flagged blocks in ascending order, and clears their flags. The list ends with int.MaxValue, as a
    /// sentinel.
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private int ListTouched()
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
        return count;
    }

    private struct TwoColumns;

    private struct ThreeColumns;

    private struct MoreColumns;
}
