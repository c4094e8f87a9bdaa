namespace AoiiVerified.Data;

/// <summary>
/// Lowers the peak memory of reading a large matrix. While most new objects survive, .NET lets about 100 MB of garbage
/// build up between collections, which would be a third of the peak.
/// </summary>
internal static class GarbageCollection
{
    private const long Allowed = 12 << 20;

    /// <summary>Passes the items on, and collects the young generations after every 12 MiB that is allocated.</summary>
    public static IEnumerable<T> During<T>(IEnumerable<T> items)
    {
        long collectedAt = GC.GetTotalAllocatedBytes();
        foreach (T item in items)
        {
            yield return item;
            if (GC.GetTotalAllocatedBytes() > collectedAt + Allowed)
            {
                GC.Collect(1);
                collectedAt = GC.GetTotalAllocatedBytes();
            }
        }
    }
}
