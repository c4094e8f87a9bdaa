namespace AoiiVerified.Data;

/// <summary>
/// Decides the order in which a log's entries happened: as in the file, in reverse, or sorted by time. It also rejects
/// a column that looked like the time but does not behave like it.
/// </summary>
internal sealed class Timeline : IDisposable
{
    private const int SecondsBetweenCopies = 10;

    private readonly LogEntryStore entries;
    private readonly LogEntryStore? sorted;
    private readonly Copies? copies;
    private readonly LogReader reader;
    private readonly int groups;
    private readonly bool backwards;
    private readonly bool isSorted;
    private readonly Clock? rejected;
    private bool skipsLeapDay;

    public Timeline(LogEntryStore entries, Clock? clock, LogReader reader, bool slotted)
    {
        (this.entries, this.reader, groups, Clock) = (entries, reader, reader.Groups, clock);
        Steps = new TimeSteps(clock is null ? [] : InOrder(), groups);
        if (Steps.Back > Steps.Ahead)
        {
            backwards = true;
            Steps = new TimeSteps(InOrder(), groups);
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
            sorted = entries.Sorted(5 * StepsBack > Steps.Count ? entries.Read(backwards) : InOrder());
            TimeSteps byTime = new(sorted.Read(), groups);
            bool onlyCopies =
                byTime is { Ties: > 0, Conflicts: 0 } && (groups > 1 || reader.Hint.Likeliest(true) is null);
            isSorted = slotted || onlyCopies || !Steps.AreMostlyRegular || byTime.Regular >= Steps.Regular;
            Steps = isSorted ? byTime : Steps;
        }

        copies = slotted || Steps.Ahead == 0 ? null : new Copies(Steps);
        Steps = copies?.Count > 0 ? new TimeSteps(Entries(), groups) : Steps;
        if (clock is not null && !slotted && !IsCredible(clock))
        {
            (rejected, copies) = (Steps.Ahead > 0 && clock.Confidence == Confidence.Named ? clock : null, null);
            (Clock, backwards, isSorted, StepsBack, Steps) = (null, false, false, 0, new TimeSteps([], groups));
        }
    }

    /// <summary>Null if the log has no time, or if the column that seemed to tell it does not.</summary>
    public Clock? Clock { get; }

    /// <summary>The time steps between <see cref="Entries"/>.</summary>
    public TimeSteps Steps { get; }

    /// <summary>The number of backward steps before sorting, after any reversal of the whole file.</summary>
    public long StepsBack { get; }

    /// <summary>Whether the time goes back only as a local clock does when summer time ends.</summary>
    public bool RepeatsAnHour { get; }

    /// <summary>
    /// Whether rows with the same time are still successive slots, as when hourly rows carry only a date. That is
    /// assumed if a fifth or more of the steps are ties, and they are not copies.
    /// </summary>
    public bool TiesAreMoves => !isSorted && Steps.TiesDiffer && 5 * Steps.Ties >= Steps.Count;

    /// <summary>The entries in the chosen order, without copies.</summary>
    public IEnumerable<LogEntry> Entries() => copies?.Count > 0 ? copies.Skip(InOrder(), groups) : InOrder();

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

        if (copies is { Count: > 0, Differing: long differing })
        {
            (differing == 0 ? messages.Notes : messages.Warnings).Add(
                $"{Numbers.Count(copies.Count, "row")} came much sooner than the usual {Clock!.Length(Steps.Usual)}, "
                    + "as copies of a packet do, so only the first row of each slot was counted"
                    + (differing == 0 ? "" : $"; the reading changes in {Numbers.Count(differing)} of them")
            );
        }

        if (copies is not null && Unevenness(Clock!) is var (doubt, step))
        {
            messages.Warnings.Add(
                $"{doubt}, but each row was taken as one slot; to sample the log at even times, give a length such as "
                    + $"--slot {Clock!.Length(step).ToString(isShort: true)}"
            );
        }
    }

    public void Dispose() => sorted?.Dispose();

    private IEnumerable<LogEntry> InOrder() =>
        isSorted ? sorted!.Read()
        : Clock?.Period > 0 ? Unwrapped(entries.Read(backwards), Clock.Period)
        : entries.Read(backwards);

    /// <summary>Why the rows may not be slots of one length, and a length to sample them at.</summary>
    private (string Doubt, decimal Slot)? Unevenness(Clock clock) =>
        Steps.Changes == Steps.Count && Steps.Ahead > Math.Max(4, Steps.Regular)
            ? ("every row is a change, at uneven times", 60 / clock.Unit ?? 1)
        : groups > 1 && GroupPeriods.Odd(InOrder(), groups, Steps.Usual) is var (group, own, others)
            ? (
                $"{Names.Quote(reader.GroupNames.ElementAt(group))} reports every {clock.Length(own)}, "
                    + $"against {clock.Length(others)} for others",
                Math.Max(own, others)
            )
        : copies!.DoubtfulPeriod is { } period && Steps.Usual * clock.Unit < SecondsBetweenCopies
            ? ($"the rows come in bursts {clock.Length(period)} apart, and may be copies that disagree", period)
        : 3 * Steps.Regular < 2 * Steps.Ahead || 10 * Steps.Short > Steps.Ahead || Steps.AreMixed
            ? ("the times are very uneven", 60 / clock.Unit ?? 1)
        : null;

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
