using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace AoiiVerified.Model;

/// <summary>
/// Helpers for blocks of eight doubles. The runtime splits a block to suit the processor. Nothing here fuses a
/// multiply and an add or leaves the order of a sum open, so every processor gives the same bits.
/// </summary>
internal static class Blocks
{
    public const int Lanes = 8;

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

    /// <summary>An element with no bounds check, for inner loops whose indexes come from our own tables.</summary>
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

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ref double Lane(ref Block block, int lane) =>
        ref Unsafe.Add(ref Unsafe.As<Block, double>(ref block), lane);

    /// <summary>The block that starts one double before this one. Its buffer must have room there.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Block Shifted(ref Block block) => Vector512.LoadUnsafe(ref Lane(ref block, -1));
}
