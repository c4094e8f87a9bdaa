using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace AoiiVerified.Model;

/// <summary>Zeroed blocks, each on one cache line, with at least one spare zero before the first.</summary>
internal readonly struct BlockBuffer
{
    private readonly double[] storage;
    private readonly int offset;
    private readonly int count;

    public BlockBuffer(int count)
    {
        // Pinned, so that the alignment lasts.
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
