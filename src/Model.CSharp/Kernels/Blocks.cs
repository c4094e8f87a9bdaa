using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace AoiiVerified.Model;

/// <summary>
/// Helpers for SIMD code. A block is a vector of eight doubles, and a lane is one of the eight. On a processor with
/// narrower vectors, the runtime splits each block. Model never fuses a multiply with an add, and fixes the order of
/// every sum, so that every processor gives the same bits.
/// </summary>
internal static class Blocks
{
    public const int Lanes = 8;

    /// <summary>The number of blocks needed to hold so many doubles.</summary>
    public static int Covering(int doubles) => (doubles + Lanes - 1) / Lanes;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Sum(Block block)
    {
        Vector256<double> four = block.GetLower() + block.GetUpper();
        Vector128<double> two = four.GetLower() + four.GetUpper();
        return two[0] + two[1];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Max(Block block)
    {
        Vector256<double> four = Vector256.MaxNative(block.GetLower(), block.GetUpper());
        Vector128<double> two = Vector128.MaxNative(four.GetLower(), four.GetUpper());
        return double.MaxNative(two[0], two[1]);
    }

    /// <summary>
    /// An element, read with no bounds check except in Debug builds. It is for inner loops whose indexes come from
    /// Model's own tables, and never from a user.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ref T At<T>(this T[] array, int index)
    {
        Debug.Assert((uint)index < (uint)array.Length, "An index is out of range.");
        return ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(array), (nuint)(uint)index);
    }

    /// <inheritdoc cref="At{T}(T[], int)"/>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ref T At<T>(this Span<T> span, int index)
    {
        Debug.Assert((uint)index < (uint)span.Length, "An index is out of range.");
        return ref Unsafe.Add(ref MemoryMarshal.GetReference(span), (nuint)(uint)index);
    }

    /// <summary>The double at an offset from the start of a block. The offset may reach into other blocks.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ref double Lane(ref Block block, int lane) =>
        ref Unsafe.Add(ref Unsafe.As<Block, double>(ref block), lane);

    /// <summary>
    /// The eight doubles that start one place before this block, so that each lane holds its lower neighbour. The block
    /// must be in a <see cref="BlockBuffer"/>, which has room there.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Block Shifted(ref Block block) => Vector512.LoadUnsafe(ref Lane(ref block, -1));
}
