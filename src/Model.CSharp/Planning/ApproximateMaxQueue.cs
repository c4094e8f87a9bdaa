namespace AoiiVerified.Model;

/// <summary>
/// A priority queue of numbered items, which gives back the one of largest width first. Widths must not be negative,
/// and are compared to about six digits. It is an unsorted array, because for so few items a scan with no branches is
/// faster than a heap.
/// </summary>
internal sealed class ApproximateMaxQueue(int capacity)
{
    // A key's upper 32 bits are those of the width, and its lower 32 are the item. Non-negative doubles sort as their
    // bits do, so keys sort by width.
    private readonly long[] keys = new long[capacity];

    public int Count { get; private set; }

    public void Add(int item, double width) =>
        keys[Count++] = (BitConverter.DoubleToInt64Bits(width) & (-1L << 32)) | (uint)item;

    public bool TryTake(out int item)
    {
        if (Count == 0)
        {
            item = 0;
            return false;
        }

        // Hold the last key, and swap it with each larger one. The swap is by XOR under a mask, to avoid a branch.
        long widest = keys[--Count];
        foreach (ref long key in keys.AsSpan(0, Count))
        {
            long swap = (key ^ widest) & -(key > widest ? 1L : 0L);
            (key, widest) = (key ^ swap, widest ^ swap);
        }

        item = (int)widest;
        return true;
    }

    public void Clear() => Count = 0;
}
