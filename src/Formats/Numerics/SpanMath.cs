using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace AoiiVerified.Formats;

/// <summary>
/// Vector arithmetic that rounds alike at every vector width, so that results are the same on every machine.
/// </summary>
internal static class SpanMath
{
    /// <summary>destination += factor × source.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddScaled<T>(ReadOnlySpan<T> source, T factor, Span<T> destination)
        where T : struct, INumber<T>
    {
        ReadOnlySpan<Vector<T>> from = MemoryMarshal.Cast<T, Vector<T>>(source);
        Span<Vector<T>> to = MemoryMarshal.Cast<T, Vector<T>>(destination)[..from.Length];
        for (int k = 0; k < from.Length; k++)
        {
            to[k] += from[k] * factor;
        }

        for (int k = from.Length * Vector<T>.Count; k < source.Length; k++)
        {
            destination[k] += source[k] * factor;
        }
    }

    public static double[][] Matrix(int rows, int columns) =>
        [.. Enumerable.Range(0, rows).Select(_ => new double[columns])];
}
