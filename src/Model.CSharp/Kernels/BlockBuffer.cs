using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace AoiiVerified.Model;

/// <summary>
/// An array of blocks that starts as zeros, aligned so that each block fills one 64-byte cache line. At least one spare
/// zero lies before the first block, for <see cref="Blocks.Shifted"/> to read.
/// </summary>
internal readonly struct BlockBuffer
{
    private readonly double[] storage;
    private readonly int offset;
    private readonly int count;

    public BlockBuffer(int count)
    {
        // The array is pinned, because the garbage collector would lose the alignment if it moved the array.
        storage = GC.AllocateArray<double>(checked((count + 2) * Blocks.Lanes), pinned: true);
        offset =
            Blocks.Lanes - (int)(Marshal.UnsafeAddrOfPinnedArrayElement(storage, 0) / sizeof(double) % Blocks.Lanes);
        this.count = count;
    }

    public Span<Block> Span
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => MemoryMarshal.CreateSpan(ref Unsafe.As<double, Block>(ref storage.At(offset)), count);
    }

    public Span<double> Doubles => storage.AsSpan(offset, count * Blocks.Lanes);
}
