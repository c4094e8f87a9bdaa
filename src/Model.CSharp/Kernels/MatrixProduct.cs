using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace AoiiVerified.Model;

/// <summary>
/// The register-blocked matrix product that advances a dense chain. It computes four rows of the result at a time. Each
/// sum takes its terms in the order given, with no fused multiply-add, so every vector width gives the same bits as a
/// plain loop.
/// </summary>
internal static class MatrixProduct
{
    /// <summary>The number of rows in a result.</summary>
    public const int Height = 4;

    private interface IWidth<TVector>
    {
        static abstract int Lanes { get; }

        static abstract TVector Fill(double value);

        static abstract TVector AddProduct(TVector sum, TVector left, TVector right);
    }

    /// <summary>Sets result[c, x] = Σ_i scales[i, c] · rows[i, x], for c from 0 to 3 and every column x.</summary>
    /// <param name="terms">The values of i to sum over.</param>
    /// <param name="scales">For each i, a row of at least four numbers.</param>
    /// <param name="scaleStride">The distance between the starts of those rows.</param>
    /// <param name="rows">For each i, a row as long as a row of the result.</param>
    /// <param name="result">Four rows, which are overwritten.</param>
    public static void Multiply(
        ReadOnlySpan<int> terms,
        Span<double> scales,
        int scaleStride,
        Span<Block> rows,
        Span<Block> result
    )
    {
        int length = result.Length / Height * Blocks.Lanes;
        AssertInRange(terms, scales.Length - Height, scaleStride);
        AssertInRange(terms, (rows.Length * Blocks.Lanes) - length, length);
        ref double from = ref Blocks.Lane(ref rows[0], 0);
        ref double to = ref Blocks.Lane(ref result[0], 0);
        int done = 0;
        if (Vector512.IsHardwareAccelerated)
        {
            done = MultiplyTiles<Width512, Vector512<double>>(
                terms,
                ref scales[0],
                scaleStride,
                ref from,
                ref to,
                length,
                done
            );
        }

        if (Vector256.IsHardwareAccelerated)
        {
            MultiplyTiles<Width256, Vector256<double>>(
                terms,
                ref scales[0],
                scaleStride,
                ref from,
                ref to,
                length,
                done
            );
        }
        else
        {
            MultiplyTiles<Width128, Vector128<double>>(
                terms,
                ref scales[0],
                scaleStride,
                ref from,
                ref to,
                length,
                done
            );
        }
    }

    [Conditional("DEBUG")]
    private static void AssertInRange(ReadOnlySpan<int> terms, int lastStart, int stride)
    {
        foreach (int term in terms)
        {
            Debug.Assert((uint)(term * stride) <= lastStart, "A term is out of range.");
        }
    }

    /// <summary>
    /// Fills the result from column x on, in tiles of four rows by two vectors, and returns the first column that it
    /// left. A tile's eight running sums fit in the registers of any processor.
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static int MultiplyTiles<TWidth, TVector>(
        ReadOnlySpan<int> terms,
        ref double scales,
        nint scaleStride,
        ref double rows,
        ref double result,
        nint length,
        nint x
    )
        where TWidth : IWidth<TVector>
        where TVector : struct
    {
        for (; x + (2 * TWidth.Lanes) <= length; x += 2 * TWidth.Lanes)
        {
            TVector a0 = default,
                a1 = default,
                b0 = default,
                b1 = default;
            TVector c0 = default,
                c1 = default,
                d0 = default,
                d1 = default;
            ref double column = ref Unsafe.Add(ref rows, x);
            foreach (int term in terms)
            {
                ref TVector row = ref Unsafe.As<double, TVector>(ref Unsafe.Add(ref column, term * length));
                ref double scale = ref Unsafe.Add(ref scales, term * scaleStride);
                (TVector left, TVector right) = (row, Unsafe.Add(ref row, 1));
                TVector factor = TWidth.Fill(scale);
                a0 = TWidth.AddProduct(a0, left, factor);
                a1 = TWidth.AddProduct(a1, right, factor);
                factor = TWidth.Fill(Unsafe.Add(ref scale, 1));
                b0 = TWidth.AddProduct(b0, left, factor);
                b1 = TWidth.AddProduct(b1, right, factor);
                factor = TWidth.Fill(Unsafe.Add(ref scale, 2));
                c0 = TWidth.AddProduct(c0, left, factor);
                c1 = TWidth.AddProduct(c1, right, factor);
                factor = TWidth.Fill(Unsafe.Add(ref scale, 3));
                d0 = TWidth.AddProduct(d0, left, factor);
                d1 = TWidth.AddProduct(d1, right, factor);
            }

            Store(ref Unsafe.Add(ref result, x), a0, a1);
            Store(ref Unsafe.Add(ref result, x + length), b0, b1);
            Store(ref Unsafe.Add(ref result, x + (2 * length)), c0, c1);
            Store(ref Unsafe.Add(ref result, x + (3 * length)), d0, d1);
        }

        return (int)x;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store<TVector>(ref double place, TVector left, TVector right)
    {
        ref TVector first = ref Unsafe.As<double, TVector>(ref place);
        first = left;
        Unsafe.Add(ref first, 1) = right;
    }

    private readonly struct Width512 : IWidth<Vector512<double>>
    {
        public static int Lanes => Vector512<double>.Count;

        public static Vector512<double> Fill(double value) => Vector512.Create(value);

        public static Vector512<double> AddProduct(
            Vector512<double> sum,
            Vector512<double> left,
            Vector512<double> right
        ) => sum + (left * right);
    }

    private readonly struct Width256 : IWidth<Vector256<double>>
    {
        public static int Lanes => Vector256<double>.Count;

        public static Vector256<double> Fill(double value) => Vector256.Create(value);

        public static Vector256<double> AddProduct(
            Vector256<double> sum,
            Vector256<double> left,
            Vector256<double> right
        ) => sum + (left * right);
    }

    private readonly struct Width128 : IWidth<Vector128<double>>
    {
        public static int Lanes => Vector128<double>.Count;

        public static Vector128<double> Fill(double value) => Vector128.Create(value);

        public static Vector128<double> AddProduct(
            Vector128<double> sum,
            Vector128<double> left,
            Vector128<double> right
        ) => sum + (left * right);
    }
}
