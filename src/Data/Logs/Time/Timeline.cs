namespace AoiiVerified.Data;

/// <summary>
/// Decides the order in which a log's entries happened: as in the file, in reverse, or sorted by time. It also rejects
/// a column that looked like the time but does not behave like it.
/// </summary>
internal sealed class Timeline : IDisposable
{
    private readonly LogEntryStore entries;
    private readonly LogEntryStore? sorted;
    private readonly int groups;
    private readonly bool backwards;
    private readonly bool isSorted;
    private readonly bool slotted;
    private readonly Clock? rejected;
    private bool skipsLeapDay;

    public Timeline(LogEntryStore entries, Clock? clock, LogReader reader, bool slotted)
    {
        (this.entries, this.slotted, groups, Clock) = (entries, slotted, reader.Groups, clock);
        Steps = new TimeSteps(clock is null ? [] : Entries(), groups);
        if (Steps.Back > Steps.Ahead)
        {
            backwards = true;
            Steps = new TimeSteps(Entries(), groups);
        }

        StepsBack = Steps.Back;

        // Summer time ends once a year, so allow one backward step for each 300 days. Its length is one hour minus the
        // usual step.
        RepeatsAnHour =
            clock is { IsCalendar: true }
            && !slotted
            && Steps is { Back: > 0, AreMostlyRegular: true }
            && Steps.Back <= 1 + (Steps.Count / (300m * Dates.Day) * Steps.Usual)
            && Math.Abs(Steps.LongestBack + Steps.Usual - 3600) < Math.Max(60, Steps.Usual / 2);
        if (StepsBack > 0 && !RepeatsAnHour)
        {
            // Sorting mends rows that are out of order, but it would interleave separate runs whose times each start
            // again. So without --slot, a regular log is sorted only if that leaves it no less regular, or if the rows
            // that share a time are copies, as when two exports overlap. Shuffled rows cannot be unwrapped.
            sorted = entries.Sorted(5 * StepsBack > Steps.Count ? entries.Read(backwards) : Entries());
            TimeSteps byTime = new(sorted.Read(), groups);
            bool onlyCopies = byTime is { Ties: > 0, Conflicts: 0 } && reader.Hint.Likeliest(true) is null;
            isSorted = slotted || onlyCopies || !Steps.AreMostlyRegular || byTime.Regular >= Steps.Regular;
            Steps = isSorted ? byTime : Steps;
        }

        if (clock is not null && !slotted && !IsCredible(clock))
        {
            rejected = Steps.Ahead > 0 && clock.Confidence == Confidence.Named ? clock : null;
            (Clock, backwards, isSorted, StepsBack, Steps) = (null, false, false, 0, new TimeSteps([], groups));
        }
    }

    /// <summary>Null if the log has no time, or if the column that seemed to tell it does not.</summary>
    public Clock? Clock { get; }

    /// <summary>The time steps in the chosen order.</summary>
    public TimeSteps Steps { get; }

    /// <summary>The number of backward steps before sorting, after any reversal of the whole file.</summary>
    public long StepsBack { get; }

    /// <summary>Whether the time goes back only as a local clock does when summer time ends.</summary>
    public bool RepeatsAnHour { get; }

    /// <summary>
    /// Whether rows with the same time are still successive slots, as when hourly rows carry only a date. That is
    /// assumed if a fifth or more of the steps are ties, and they are not all copies.
    /// </summary>
    public bool TiesAreMoves => !isSorted && Steps.Conflicts > 0 && 5 * Steps.Ties >= Steps.Count;

    public IEnumerable<LogEntry> Entries() =>
        isSorted ? sorted!.Read()
        : Clock?.Period > 0 ? Unwrapped(entries.Read(backwards), Clock.Period)
        : entries.Read(backwards);

    /// <summary>Adds what was assumed, and any doubts. The slot's length is null if each row is a slot.</summary>
    public void Report(FitMessages messages, decimal? slot)
    {
        if (skipsLeapDay)
        {
            messages.Warnings.Add(
                "the dates have no year, so 1 March was taken to follow 28 February; in a leap year, add the year"
            );
        }

        // In a regular log any silence stands out. In a log of changes, it must fill a quarter of the slots.
        (decimal silence, long from, long to) = Steps.Longest;
        bool fillsMany =
            10 * Steps.Regular >= 9 * Steps.Ahead
                ? Steps.Span > 1.25m * Steps.Ahead * Steps.Usual
                : 4 * silence > Steps.Span;
        if (slot is { } length && fillsMany && silence > 10 * Math.Max(Steps.Usual, length))
        {
            messages.Warnings.Add(
                $"the rows are usually {Clock!.Length(Steps.Usual)} apart, but from line {from} to {to} a value was "
                    + $"held for {Clock.Length(silence)}; if that is an outage, start it with a missing value"
            );
        }

        if (rejected is not null)
        {
            messages.Warnings.Add(
                $"{rejected.Name} is neither in order nor evenly spaced, so rows were taken as they come; "
                    + "if it is the time, name it with --time"
            );
        }

        if (isSorted || backwards)
        {
            messages.Notes.Add(
                $"the times {(isSorted ? "are out of order" : "run backwards")}, so the rows were put in order"
            );
        }

        if (RepeatsAnHour)
        {
            messages.Notes.Add("the clock goes back by an hour, as when summer time ends, so that hour was not sorted");
        }

        bool changesOnly = Steps is { Unchanged: 0, Ahead: > 4 } && Steps.Regular < Steps.Ahead;
        if (!slotted && (changesOnly || 3 * Steps.Regular < 2 * Steps.Ahead || 10 * Steps.Short > Steps.Ahead))
        {
            messages.Warnings.Add(
                $"{(changesOnly ? "every row is a change, at uneven times" : "the times are very uneven")}, "
                    + "but each row was taken as one slot; to sample the log at even times, give a length such as "
                    + (Clock!.Unit is null ? "--slot 1" : "--slot 1m")
            );
        }
    }

    public void Dispose() => sorted?.Dispose();

    /// <summary>Whether the steps are regular enough for the clock's <see cref="Confidence"/>.</summary>
    private bool IsCredible(Clock clock)
    {
        // Once sorted, any column of small whole numbers looks evenly spaced. Its many ties give it away.
        bool even =
            StepsBack == 0
                ? 2 * Steps.Regular >= Steps.Ahead
                : Steps.AreMostlyRegular && (!isSorted || 20 * Steps.Conflicts <= Steps.Count);
        return Steps.Ahead > 0
            && clock.Confidence switch
            {
                Confidence.Guessed => even && (Steps.Usual == 1 || clock.Unit is not null),
                Confidence.Named => even || StepsBack == 0,
                _ => true,
            };
    }

    /// <summary>
    /// Makes a periodic time continuous, as in phase unwrapping. A step of three quarters of the period or more, as
    /// from 23:59 to 00:00, is taken as a short step in the other direction. With no year, a step right across 29
    /// February is a day shorter, and one from day 366 a day longer.
    /// </summary>
    private IEnumerable<LogEntry> Unwrapped(IEnumerable<LogEntry> wrapped, decimal period)
    {
        (decimal? Last, decimal Offset)[] dials = new (decimal?, decimal)[groups];
        static int Side(decimal time) => Math.Sign(Math.Floor((time - Dates.LeapDay) / Dates.Day));
        foreach (LogEntry entry in wrapped)
        {
            if (entry.IsBreak)
            {
                yield return entry;
                continue;
            }

            (decimal? last, decimal offset) = dials[entry.Group];
            decimal step = entry.Time - (last ?? entry.Time);
            decimal turn = period == 365 * Dates.Day && Math.Abs(step) >= period ? Dates.LeapYear : period;
            bool wraps = 4 * Math.Abs(step) >= 3 * turn && Math.Abs(step) <= turn;
            bool straddles = Math.Abs(Side(entry.Time) - Side(last ?? entry.Time)) == 2;
            bool leaps = period == Dates.LeapYear && !wraps && straddles;
            decimal skipped = leaps ? Dates.Day : 0;
            offset -= Math.Sign(step) * (wraps ? turn : skipped);
            (dials[entry.Group], skipsLeapDay) = ((entry.Time, offset), skipsLeapDay || leaps);
            yield return new LogEntry(entry.Time + offset, entry.Group, entry.Value, entry.Line);
        }
    }
}
