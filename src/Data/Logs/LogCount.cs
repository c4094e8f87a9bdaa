namespace AoiiVerified.Data;

/// <summary>The moves in a log that has been read, with the warnings about its time and the account of it.</summary>
internal sealed class LogCount
{
    private static readonly string[] Reasons =
    [
        "to or from a missing value",
        "across a gap in time",
        "between rows of one time",
        "where the time starts again",
        "across a header or an empty or incomplete row",
    ];

    private readonly LogLayout layout;

    public LogCount(LogLayout layout, FitOptions options, LogReader reader, SampleStore samples)
    {
        (this.layout, Reader) = (layout, reader);
        using Timeline timeline = new(samples, layout.Clock, reader, options.Slot is not null);
        decimal? slot = options.Slot is { } given ? layout.Clock!.Measure(given) : null;
        Moves = slot is { } length
            ? Slots.Sampled(timeline, length, reader, layout.Entity is not null)
            : Slots.FromRows(timeline, reader.Groups);
        Flaws = (timeline.Steps.Count - timeline.Steps.Ties - timeline.Steps.Regular, timeline.StepsBack);
        reader.Report(Remarks);
        timeline.Report(Remarks);
        WarnOfMixedSources(timeline, slot is not null);
        Account(timeline, slot);
    }

    public LogReader Reader { get; }

    public Moves Moves { get; }

    public Remarks Remarks { get; } = new();

    /// <summary>The steps of an unusual length once the rows are in order, and those back in the file's own.</summary>
    public (long Uneven, long Back) Flaws { get; }

    /// <summary>The moves that were left out, and why.</summary>
    public string Omitted =>
        string.Join(
            ", ",
            Moves
                .Omitted.Zip(Reasons)
                .Where(why => why.First > 0)
                .Select(why => $"{Numbers.Count(why.First)} {why.Second}")
        );

    private void WarnOfMixedSources(Timeline timeline, bool slotted)
    {
        Steps steps = timeline.Steps;

        // Sampling copes with a few changes at one time, and in a long export every sensor has its own.
        bool repeats = layout.Entity is null && (slotted ? 10 * steps.Clashes > steps.Count : steps.Ties > 0);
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
            string name = Remarks.Argument(column);
            bool maybeLong =
                layout.Entity is null
                && ClockFinder.Words(column).Split(' ')[0]
                    is "entity"
                        or "sensor"
                        or "variable"
                        or "topic"
                        or "tag"
                        or "name";
            Remarks.Warnings.Add(
                $"{(symptom is null ? "" : symptom + ", and ")}column {Names.Quote(column)} seems to tell "
                    + "several sources apart, but they were taken as one; "
                    + $"give --group {name} to keep their moves apart"
                    + (maybeLong ? $", or --entity {name} with --slot to make each a sensor of one source" : "")
            );
        }
        else if (symptom is not null)
        {
            Remarks.Warnings.Add(
                $"{symptom}; if the log has several devices or subjects, give --group COLUMN, "
                    + "and if each row simply follows the last, give --time none"
            );
        }
    }

    private void Account(Timeline timeline, decimal? slot)
    {
        long sequences = Reader.Groups + Moves.Omitted[(int)Omission.Restart];
        string groups = Names.List([.. layout.Groups.Select(column => layout.Header[column])]);
        long header = layout.Table.Header.Line;
        string length =
            timeline.Clock is not { } clock ? "one row, in the file's order"
            : slot is { } given ? $"{clock.Length(given)}, holding the latest value, by {clock.Name}"
            : timeline.TiesAreMoves
                ? $"one row, with several to each step of {clock.Length(timeline.Steps.Usual)} in {clock.Name}"
            : $"{clock.Length(timeline.Steps.Usual)}, the usual step in {clock.Name}";
        Remarks.Account.AddRange(
            ("rows read", Numbers.Count(Reader.Rows) + (header > 1 ? $", under the header on line {header}" : "")),
            ("sequences", Numbers.Count(sequences) + (groups.Length > 0 ? $", by {groups}" : "")),
            ("slot", length),
            ("moves counted", Numbers.Count(Moves.Counts.Values.Sum())),
            ("moves left out", Omitted.Length > 0 ? Omitted : "none")
        );
    }
}
