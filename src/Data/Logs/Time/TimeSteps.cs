using System.Runtime.InteropServices;

namespace AoiiVerified.Data;

/// <summary>
/// Statistics of a log's time steps. A step is the time from one entry to the next of the same group.
/// </summary>
internal sealed class TimeSteps
{
    // A step longer than this many usual steps is a gap. One lost row doubles a step, while jitter seldom adds three
    // quarters to one.
    private const decimal GapFactor = 1.75m;

    /// <summary>Measures the steps between entries, in the order given.</summary>
    public TimeSteps(IEnumerable<LogEntry> entries, int groups)
    {
        // The median comes from a histogram, so that memory does not grow with the log. A bin holds the lengths that
        // agree in their exponent and first 8 binary digits, and the first length seen stands for them all.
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
                Span += Math.Max(step, 0);
                Longest = step > Longest.Length ? (step, before.Line, entry.Line) : Longest;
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

    /// <summary>The number of steps that go back in time.</summary>
    public long Back { get; }

    public decimal LongestBack { get; }

    /// <summary>The total length of the forward steps.</summary>
    public decimal Span { get; }

    /// <summary>The longest step, and the lines at its two ends.</summary>
    public (decimal Length, long From, long To) Longest { get; }

    /// <summary>The number of steps of length 0.</summary>
    public long Ties { get; }

    public long Ahead => Count - Back - Ties;

    /// <summary>The number of ties whose two entries have different values.</summary>
    public long Conflicts { get; }

    /// <summary>The number of steps whose two entries have the same value.</summary>
    public long Unchanged { get; }

    /// <summary>The median length of the forward steps.</summary>
    public decimal Usual { get; }

    /// <summary>The number of forward steps that are neither short nor a gap.</summary>
    public long Regular { get; }

    /// <summary>The number of forward steps of half the usual length or less.</summary>
    public long Short { get; }

    public bool AreMostlyRegular => 2 * Regular >= Count;

    public bool IsGap(decimal step) => step > GapFactor * Usual;
}
