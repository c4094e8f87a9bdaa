namespace AoiiVerified.Data;

/// <summary>
/// While much of what is made survives, the collector lets about 100 MB of garbage pile up between its runs. For a
/// large matrix that is a third of the peak memory.
/// </summary>
internal static class GarbageCollection
{
    private const long Allowed = 12 << 20;

    /// <summary>The items, with the young garbage collected as they are worked through.</summary>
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
