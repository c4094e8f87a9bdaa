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

    private readonly LogLayout layout;

    public CountedLog(LogReader reader, LogEntryStore entries)
    {
        (layout, Reader) = (reader.Layout, reader);
        using Timeline timeline = new(entries, layout.Clock, reader, reader.Options.Slot is not null);
        decimal? slot = reader.Options.Slot is { } given ? layout.Clock!.Measure(given) : null;
        Transitions = new(reader.Groups, apart: reader.Options.Pulls is not null);
        if (slot is { } length)
        {
            Discretization.SampleAndHold(timeline, length, reader, Transitions);
        }
        else
        {
            Discretization.OneSlotPerRow(timeline, reader.Groups, Transitions);
        }

        Transitions.Finish();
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
        bool grouped = layout.Groups.Length > 0;

        // Some repeated times are harmless. With --slot a few changes may share a time, and in a long export each
        // sensor has its own row for the same time.
        bool repeats = layout.Entity is null && (slotted ? 10 * steps.Conflicts > steps.Count : steps.Ties > 0);
        string? symptom =
            timeline.RepeatsAnHour ? null
            : steps.Back > 0 ? $"the time starts again {Numbers.Count(steps.Back, "time")}"
            : repeats ? $"the time repeats in {Numbers.Count(steps.Ties, "row")}"
            : null;

        // Within a group, rows of one time that agree are copies, whichever column tells them apart.
        bool recurs = symptom is not null
            ? !grouped || steps.Back > 0 || steps.TiesDiffer
            : !grouped && timeline is { StepsBack: > 0, RepeatsAnHour: false } && layout.Entity is null;
        if (Reader.Hint.Likeliest(recurs, byName: !grouped) is { } column)
        {
            string name = FitMessages.Argument(column);
            string join = $"--entity {name}{(slotted ? "" : " with --slot")} to make each a sensor of one source";
            bool maybeLong = layout is { Entity: null, Clock: not null } && GroupHint.IsNamedAsEntity(column);
            string remedy =
                !grouped ? $"give --group {name} to keep their moves apart{(maybeLong ? $", or {join}" : "")}"
                : maybeLong ? $"give {join}"
                : "group by that column as well";
            Messages.Warnings.Add(
                $"{(symptom is null ? "" : symptom + ", and ")}column {Names.Quote(column)} seems to tell "
                    + $"several sources apart, but they were taken as one; {remedy}"
            );
        }
        else if (symptom is not null)
        {
            string remedy =
                "; if the log has several devices or subjects, give --group COLUMN"
                + (Reader.Options.MayIgnoreTime ? ", and if each row simply follows the last, give --time none" : "");
            Messages.Warnings.Add(symptom + (grouped ? "" : remedy));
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
