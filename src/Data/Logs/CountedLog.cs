namespace AoiiVerified.Data;

/// <summary>
/// The result of reading a log with one order of day and month: its transition counts, and the messages for the user.
/// </summary>
internal sealed class CountedLog
{
    /// <summary>The words for each <see cref="Omission"/>, in order.</summary>
    private static readonly string[] Reasons =
    [
        "to or from a missing value",
        "across a gap in time",
        "between rows of one time",
        "where the time starts again",
        "across a header or an empty or incomplete row",
    ];

    /// <summary>A column whose name starts with one of these may name the sensors of a long export.</summary>
    private static readonly string[] EntityWords = ["entity", "sensor", "variable", "topic", "tag", "name"];

    private readonly LogLayout layout;

    public CountedLog(LogLayout layout, FitOptions options, LogReader reader, LogEntryStore entries)
    {
        (this.layout, Reader) = (layout, reader);
        using Timeline timeline = new(entries, layout.Clock, reader, options.Slot is not null);
        decimal? slot = options.Slot is { } given ? layout.Clock!.Measure(given) : null;
        Transitions = slot is { } length
            ? Discretization.SampleAndHold(
                timeline,
                length,
                reader,
                layout.Entity is not null,
                options.Pulls is not null
            )
            : Discretization.OneSlotPerRow(timeline, reader.Groups, options.Pulls is not null);
        Irregularities = (timeline.Steps.Count - timeline.Steps.Ties - timeline.Steps.Regular, timeline.StepsBack);
        reader.Report(Messages);
        timeline.Report(Messages, slot);
        WarnOfMixedSources(timeline, slot is not null);
        Summarize(timeline, slot);
    }

    public LogReader Reader { get; }

    public TransitionCounts Transitions { get; }

    public FitMessages Messages { get; } = new();

    /// <summary>
    /// How irregular the times are, for choosing between orders of day and month. It counts the uneven steps once the
    /// rows are in order, and the backward steps in the file as it stands.
    /// </summary>
    public (long Uneven, long Back) Irregularities { get; }

    /// <summary>The moves that were left out, and why.</summary>
    public string Omitted =>
        string.Join(
            ", ",
            Transitions
                .Omitted.Zip(Reasons)
                .Where(why => why.First > 0)
                .Select(why => $"{Numbers.Count(why.First)} {why.Second}")
        );

    /// <summary>Warns if the log seems to mix several devices or subjects that --group does not separate.</summary>
    private void WarnOfMixedSources(Timeline timeline, bool slotted)
    {
        TimeSteps steps = timeline.Steps;

        // Some repeated times are harmless. With --slot a few changes may share a time, and in a long export each
        // sensor has its own row for the same time.
        bool repeats = layout.Entity is null && (slotted ? 10 * steps.Conflicts > steps.Count : steps.Ties > 0);
        string? symptom =
            timeline.RepeatsAnHour ? null
            : steps.Back > 0 ? $"the time starts again {Numbers.Count(steps.Back, "time")}"
            : repeats ? $"the time repeats in {Numbers.Count(steps.Ties, "row")}"
            : null;
        bool recurs =
            symptom is not null || (timeline is { StepsBack: > 0, RepeatsAnHour: false } && layout.Entity is null);
        string? column = symptom is null && layout.Groups.Length > 0 ? null : Reader.Hint.Likeliest(recurs);
        if (column is not null)
        {
            string name = FitMessages.Argument(column);
            bool maybeLong = layout.Entity is null && EntityWords.Contains(ClockFinder.Words(column).Split(' ')[0]);
            Messages.Warnings.Add(
                $"{(symptom is null ? "" : symptom + ", and ")}column {Names.Quote(column)} seems to tell "
                    + "several sources apart, but they were taken as one; "
                    + $"give --group {name} to keep their moves apart"
                    + (maybeLong ? $", or --entity {name} with --slot to make each a sensor of one source" : "")
            );
        }
        else if (symptom is not null)
        {
            Messages.Warnings.Add(
                $"{symptom}; if the log has several devices or subjects, give --group COLUMN, "
                    + "and if each row simply follows the last, give --time none"
            );
        }
    }

    private void Summarize(Timeline timeline, decimal? slot)
    {
        long sequences = Reader.Groups + Transitions.Omitted[(int)Omission.Restart];
        string groups = Names.List([.. layout.Groups.Select(column => layout.Header[column])]);
        long header = layout.Table.Header.Line;
        string length =
            timeline.Clock is not { } clock ? "one row, in the file's order"
            : slot is { } given ? $"{clock.Length(given)}, holding the latest value, by {clock.Name}"
            : timeline.TiesAreMoves
                ? $"one row, with several to each step of {clock.Length(timeline.Steps.Usual)} in {clock.Name}"
            : $"{clock.Length(timeline.Steps.Usual)}, the usual step in {clock.Name}";
        Messages.Summary.AddRange(
            ("rows read", Numbers.Count(Reader.Rows) + (header > 1 ? $", under the header on line {header}" : "")),
            ("sequences", Numbers.Count(sequences) + (groups.Length > 0 ? $", by {groups}" : "")),
            ("slot", length),
            ("moves counted", Numbers.Count(Transitions.Counts.Values.Sum())),
            ("moves left out", Omitted.Length > 0 ? Omitted : "none")
        );
    }
}
