using System.Numerics;
using System.Runtime.CompilerServices;

namespace AoiiVerified.Model;

/// <summary>
/// The SIMD loops of the network. They work on rows of 64 doubles, which is the width of a hidden layer. A layer's
/// input is sparse, and is given as a list of the rows of weights to add, with a scale for each.
/// </summary>
internal static class LayerKernels
{
    /// <summary>The number of blocks in a row.</summary>
    public const int Size = NetworkFile.Width / Blocks.Lanes;

    /// <summary>destination = max(0, matrix[bias] + Σ_k scales[k] · matrix[rows[k]]).</summary>
    public static void Activate(
        Span<Block> matrix,
        int bias,
        ReadOnlySpan<int> rows,
        Span<double> scales,
        Span<Block> destination
    )
    {
        // The eight blocks are separate variables, so that the whole sum stays in registers.
        Span<Block> start = matrix.Slice(bias * Size, Size);
        (Block s0, Block s1, Block s2, Block s3) = (start[0], start[1], start[2], start[3]);
        (Block s4, Block s5, Block s6, Block s7) = (start[4], start[5], start[6], start[7]);
        for (int k = 0; k < rows.Length; k++)
        {
            ref Block row = ref matrix.At(rows[k] * Size);
            Block scale = Vector512.Create(scales.At(k));
            s0 += scale * row;
            s1 += scale * Unsafe.Add(ref row, 1);
            s2 += scale * Unsafe.Add(ref row, 2);
            s3 += scale * Unsafe.Add(ref row, 3);
            s4 += scale * Unsafe.Add(ref row, 4);
            s5 += scale * Unsafe.Add(ref row, 5);
            s6 += scale * Unsafe.Add(ref row, 6);
            s7 += scale * Unsafe.Add(ref row, 7);
        }

        (destination[0], destination[1], destination[2], destination[3]) = (Relu(s0), Relu(s1), Relu(s2), Relu(s3));
        (destination[4], destination[5], destination[6], destination[7]) = (Relu(s4), Relu(s5), Relu(s6), Relu(s7));
    }

    /// <summary>Lists the positive entries of a row, with positions counted from <paramref name="first"/>.</summary>
    public static int ListPositive(Span<Block> row, int first, int[] positions, double[] values)
    {
        ulong positive = 0;
        for (int block = 0; block < Size; block++)
        {
            positive |=
                Vector512.GreaterThan(row[block], Block.Zero).ExtractMostSignificantBits() << (block * Blocks.Lanes);
        }

        int count = 0;
        for (; positive != 0; positive &= positive - 1, count++)
        {
            int unit = BitOperations.TrailingZeroCount(positive);
            positions.At(count) = first + unit;
            values.At(count) = Blocks.Lane(ref row.At(0), unit);
        }

        return count;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Dot(Span<Block> matrix, int row, Span<Block> other)
    {
        (Block even, Block odd) = (Block.Zero, Block.Zero);
        for (int block = 0; block < Size; block += 2)
        {
            even += matrix.At((row * Size) + block) * other.At(block);
            odd += matrix.At((row * Size) + block + 1) * other.At(block + 1);
        }

        return Blocks.Sum(even + odd);
    }

    /// <summary>matrix[row] += scale · other.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddScaled(Span<Block> matrix, int row, double scale, Span<Block> other)
    {
        Block factor = Vector512.Create(scale);
        for (int block = 0; block < Size; block += 2)
        {
            matrix.At((row * Size) + block) += factor * other.At(block);
            matrix.At((row * Size) + block + 1) += factor * other.At(block + 1);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Block Relu(Block sum) => Vector512.MaxNative(sum, Block.Zero);
}
