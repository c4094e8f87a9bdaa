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

    // Lengths are kept in a histogram, so that memory does not grow with the log. A bin holds those that agree in
    // their exponent and first 8 binary digits, and the first length seen stands for them all.
    private readonly Dictionary<long, (decimal Length, long Count, long Changes)> bins = [];

    /// <summary>Measures the steps between entries, in the order given.</summary>
    public TimeSteps(IEnumerable<LogEntry> entries, int groups)
    {
        LogEntry?[] last = new LogEntry?[groups];
        foreach (LogEntry entry in entries.Where(entry => !entry.IsBreak))
        {
            if (last[entry.Group] is { } before)
            {
                decimal step = entry.Time - before.Time;
                Count++;
                int change = entry.Value == before.Value ? 0 : 1;
                Changes += change;
                Back += step < 0 ? 1 : 0;
                LongestBack = Math.Max(LongestBack, -step);
                Span += Math.Max(step, 0);
                Longest = step > Longest.Length ? (step, before.Line, entry.Line) : Longest;
                if (step >= 0)
                {
                    long key = BitConverter.DoubleToInt64Bits((double)step) >> 44;
                    ref var bin = ref CollectionsMarshal.GetValueRefOrAddDefault(bins, key, out _);
                    bin = (bin.Count == 0 ? step : bin.Length, bin.Count + 1, bin.Changes + change);
                }
            }

            last[entry.Group] = entry;
        }

        (Ties, Conflicts) = Between(-1, 0);
        Usual = Median(above: 0);
        Short = Between(0, Usual / 2).Count;
        Regular = Between(Usual / 2, GapFactor * Usual).Count;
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

    /// <summary>The number of steps whose two entries have different values.</summary>
    public long Changes { get; }

    /// <summary>The median length of the forward steps.</summary>
    public decimal Usual { get; }

    /// <summary>The number of forward steps that are neither short nor a gap.</summary>
    public long Regular { get; }

    /// <summary>The number of forward steps of half the usual length or less.</summary>
    public long Short { get; }

    /// <summary>Whether rows of one time differ too often to be copies.</summary>
    public bool TiesDiffer => Conflicts > 0 && !Copies.AreRare(Conflicts, Changes - Conflicts);

    public bool AreMostlyRegular => 2 * Regular >= Count;

    /// <summary>Whether over a fifth of the steps that are no gaps are too far from the usual one for jitter.</summary>
    public bool AreMixed => 5 * Between(0.7m * Usual, 1.4m * Usual).Count < 4 * Regular;

    public bool IsGap(decimal step) => step > GapFactor * Usual;

    /// <summary>The median of the steps that are longer than this, or 0 if there is none.</summary>
    public decimal Median(decimal above)
    {
        (long all, long below) = (Between(above).Count, 0);
        return bins.Values.Order().FirstOrDefault(bin => bin.Length > above && 2 * (below += bin.Count) >= all).Length;
    }

    /// <summary>The number of steps with low &lt; length ≤ high, and how many of them change the value.</summary>
    public (long Count, long Changes) Between(decimal low, decimal high = decimal.MaxValue)
    {
        var within = bins.Values.Where(bin => bin.Length > low && bin.Length <= high);
        return (within.Sum(bin => bin.Count), within.Sum(bin => bin.Changes));
    }
}
