using System.Runtime.InteropServices;

namespace AoiiVerified.Data;

/// <summary>The steps in time from each entry to the next of its group, summed up.</summary>
internal sealed class TimeSteps
{
    // Nearer to 2 than to 1, as one lost row doubles a step and jitter seldom adds three quarters.
    private const decimal GapFactor = 1.75m;

    /// <summary>Sums up the steps of entries that are taken in this order.</summary>
    public TimeSteps(IEnumerable<LogEntry> entries, int groups)
    {
        // Lengths are binned by their first 8 bits, and the first length in a bin stands for it.
        Dictionary<long, (decimal Length, long Count)> bins = [];
        LogEntry?[] last = new LogEntry?[groups];
        foreach (LogEntry entry in entries.Where(entry => !entry.IsBreak))
        {
            if (last[entry.Group] is { } before)
            {
                decimal step = entry.Time - before.Time;
                Count++;
                Unchanged += entry.Value == before.Value ? 1 : 0;
                Back += step < 0 ? 1 : 0;
                LongestBack = Math.Max(LongestBack, -step);
                Ties += step == 0 ? 1 : 0;
                Conflicts += step == 0 && entry.Value != before.Value ? 1 : 0;
                if (step > 0)
                {
                    long key = BitConverter.DoubleToInt64Bits((double)step) >> 44;
                    ref var bin = ref CollectionsMarshal.GetValueRefOrAddDefault(bins, key, out _);
                    bin = (bin.Count == 0 ? step : bin.Length, bin.Count + 1);
                }
            }

            last[entry.Group] = entry;
        }

        long below = 0;
        Usual = bins.Values.Order().FirstOrDefault(bin => 2 * (below += bin.Count) >= Ahead).Length;
        Short = bins.Values.Where(bin => bin.Length <= Usual / 2).Sum(bin => bin.Count);
        Regular = bins.Values.Where(bin => !IsGap(bin.Length)).Sum(bin => bin.Count) - Short;
    }

    public long Count { get; }

    public long Back { get; }

    public decimal LongestBack { get; }

    public long Ties { get; }

    public long Ahead => Count - Back - Ties;

    /// <summary>The ties between different values.</summary>
    public long Conflicts { get; }

    /// <summary>The steps between equal values.</summary>
    public long Unchanged { get; }

    /// <summary>The median of the steps ahead.</summary>
    public decimal Usual { get; }

    /// <summary>The steps of about the usual length.</summary>
    public long Regular { get; }

    /// <summary>The steps ahead of half the usual length or less.</summary>
    public long Short { get; }

    public bool AreMostlyRegular => 2 * Regular >= Count;

    public bool IsGap(decimal step) => step > GapFactor * Usual;
}
