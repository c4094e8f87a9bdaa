namespace AoiiVerified.Data;

/// <summary>Settles the order in which a log's entries happened: as they come, in reverse, or sorted by time.</summary>
internal sealed class Timeline : IDisposable
{
    private readonly LogEntryStore entries;
    private readonly LogEntryStore? sorted;
    private readonly int groups;
    private readonly bool backwards;
    private readonly bool isSorted;
    private readonly bool slotted;
    private readonly Clock? rejected;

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
        RepeatsAnHour =
            clock is { IsCalendar: true }
            && !slotted
            && Steps is { Back: > 0, AreMostlyRegular: true }
            && Steps.Back <= 1 + (Steps.Count / (300m * Dates.Day) * Steps.Usual)
            && Math.Abs(Steps.LongestBack + Steps.Usual - 3600) < Math.Max(60, Steps.Usual / 2);
        if (StepsBack > 0 && !RepeatsAnHour)
        {
            // Sorting would shuffle runs that each start again.
            sorted = entries.Sorted(backwards);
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

    /// <summary>The steps of the order that was settled on.</summary>
    public TimeSteps Steps { get; }

    /// <summary>How often the file itself goes back in time.</summary>
    public long StepsBack { get; }

    /// <summary>Whether the file goes back only as a local clock does, by an hour once a year.</summary>
    public bool RepeatsAnHour { get; }

    /// <summary>Whether rows of one time are slots all the same, as when hourly rows carry only a date.</summary>
    public bool TiesAreMoves => !isSorted && Steps.Conflicts > 0 && 5 * Steps.Ties >= Steps.Count;

    public IEnumerable<LogEntry> Entries() =>
        isSorted ? sorted!.Read()
        : Clock?.Period > 0 ? Unwrapped(entries.Read(backwards), Clock.Period)
        : entries.Read(backwards);

    public void Report(FitMessages messages)
    {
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

    private bool IsCredible(Clock clock)
    {
        // Any column of small whole numbers looks even once it is sorted, except for its many ties.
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

    /// <summary>A step of nearly a whole period, as from 23:59 to 00:00, is a short one the other way.</summary>
    private IEnumerable<LogEntry> Unwrapped(IEnumerable<LogEntry> wrapped, decimal period)
    {
        (decimal? Last, decimal Turns)[] dials = new (decimal?, decimal)[groups];
        foreach (LogEntry entry in wrapped)
        {
            if (entry.IsBreak)
            {
                yield return entry;
                continue;
            }

            (decimal? last, decimal turns) = dials[entry.Group];
            decimal step = entry.Time - (last ?? entry.Time);
            turns -= 4 * Math.Abs(step) >= 3 * period && Math.Abs(step) <= period ? Math.Sign(step) : 0;
            dials[entry.Group] = (entry.Time, turns);
            yield return entry with
            {
                Time = entry.Time + (turns * period),
            };
        }
    }
}
