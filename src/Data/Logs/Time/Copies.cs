namespace AoiiVerified.Data;

/// <summary>Finds the rows that come too soon to be a new slot, as when two gateways log the same packet.</summary>
internal sealed class Copies
{
    // The time from one slot to the next, or 0 if no row is to be skipped.
    private readonly decimal period;

    public Copies(TimeSteps steps)
    {
        decimal usual = steps.Usual;

        // If most rows are copies, the usual step is the one within a burst, and the period is far longer. Real bursts
        // of samples look the same, except that their readings change.
        decimal apart = steps.Median(above: 4 * usual);
        (long within, long differing) = steps.Between(0, 4 * usual);
        (long bursts, long changes) = steps.Between(apart / 4);
        bool areBrief = bursts >= 4 && 4 * within * usual < bursts * apart && (within < 10 * bursts || differing == 0);
        bool agree = areBrief && AreRare(differing, changes);
        DoubtfulPeriod = areBrief && !agree && 2 * differing * bursts < changes * within ? apart : null;

        // If few rows are copies, their steps must stand apart from the rest, which those of a log of events do not.
        bool standApart = 10 * steps.Between(usual / 10, usual / 2).Count <= steps.Between(usual / 10).Count;
        period =
            agree ? apart
            : standApart && steps.Changes < steps.Count ? usual
            : 0;
        (Count, Differing) = steps.Between(0, period / 4);
    }

    public long Count { get; }

    /// <summary>How many copies have another value than the row before.</summary>
    public long Differing { get; }

    /// <summary>The time between bursts whose rows mostly agree, but too seldom to be taken as copies.</summary>
    public decimal? DoubtfulPeriod { get; }

    /// <summary>Whether rows differ so much less often than slots do that they must be copies.</summary>
    public static bool AreRare(long differing, long changes) => 20 * differing < changes;

    /// <summary>Leaves out each row that follows another by a quarter period or less, but keeps one a period.</summary>
    public IEnumerable<LogEntry> Skip(IEnumerable<LogEntry> entries, int groups)
    {
        (decimal Kept, decimal Last)?[] times = new (decimal, decimal)?[groups];
        foreach (LogEntry entry in entries.Where(entry => entry.IsBreak || !IsCopy(entry.Group, entry.Time)))
        {
            yield return entry;
        }

        bool IsCopy(int group, decimal now)
        {
            (decimal kept, decimal last) = times[group] ?? (now, now);
            bool isCopy = now > kept && now < kept + period && now <= last + (period / 4);
            times[group] = (isCopy ? kept : now, now);
            return isCopy;
        }
    }
}
