namespace AoiiVerified.Model;

/// <summary>
/// Gives back numbered items, widest first to about six digits. A scan with no branches beats a heap here, since there
/// are few items and each leads to a search.
/// </summary>
internal sealed class ApproximateMaxQueue(int capacity)
{
    // The leading bits of a width, which sort as the width does, above its item.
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
