namespace AoiiVerified.Data;

/// <summary>The two ways in which samples in order become slots.</summary>
internal static class Slots
{
    private const long Most = 1_000_000_000_000;

    /// <summary>Each row is a slot, and no move is counted where the time does not go on as usual.</summary>
    public static Moves FromRows(Timeline timeline, int groups)
    {
        Moves moves = new(groups);
        (decimal Time, long Breaks)?[] last = new (decimal, long)?[groups];
        long breaks = 0;
        foreach (Sample sample in timeline.Samples())
        {
            if (sample.IsBreak)
            {
                breaks++;
                continue;
            }

            if (
                last[sample.Group] is { } before
                && Obstacle(sample.Time - before.Time, breaks > before.Breaks) is { } why
            )
            {
                moves.Cut(sample.Group, why);
            }

            moves.Add(sample.Group, sample.Value, 1);
            last[sample.Group] = (sample.Time, breaks);
        }

        moves.Finish();
        return moves;

        Omission? Obstacle(decimal step, bool broken) =>
            broken ? Omission.Break
            : timeline.Clock is null ? null
            : step < 0 ? Omission.Restart
            : step == 0 && !timeline.TiesAreMoves ? Omission.SameTime
            : timeline.Steps.IsGap(step) ? Omission.Gap
            : null;
    }

    /// <summary>Slots run from each group's first time to its last, and each holds the latest value.</summary>
    public static Moves Sampled(Timeline timeline, decimal length, LogReader reader, bool isLong)
    {
        Moves moves = new(reader.Groups);
        Held?[] groups = new Held?[reader.Groups];
        void Fill(int group, Held held, decimal time, bool inclusive)
        {
            Limits.Require((double)(time - held.Start) / (double)length, Most, "slots", "give a longer --slot");
            decimal elapsed = (time - held.Start) / length;
            long slots = (long)(inclusive ? Math.Floor(elapsed) + 1 : Math.Ceiling(elapsed));
            if (slots > held.Filled)
            {
                moves.Add(group, isLong ? reader.States.Find(held.Values) : held.Values[0], slots - held.Filled);
            }

            (held.Filled, held.Last) = (slots, time);
        }

        foreach (Sample sample in timeline.Samples().Where(sample => !sample.IsBreak))
        {
            Held held = groups[sample.Group] ??= new Held(sample.Time, isLong ? reader.Sensors.Length : 1);
            Fill(sample.Group, held, sample.Time, inclusive: false);
            (int sensor, int value) = isLong ? sample.Change : (0, sample.Value);
            held.Values[sensor] = value;
        }

        foreach ((int group, Held? held) in groups.Index().Where(group => group.Item is not null))
        {
            Fill(group, held!, held!.Last, inclusive: true);
        }

        moves.Finish();
        return moves;
    }

    /// <summary>A group's latest state, or in a long export each sensor's latest reading.</summary>
    private sealed class Held(decimal start, int values)
    {
        public decimal Start => start;

        public int[] Values { get; } = [.. Enumerable.Repeat(SensorReader.Missing, values)];

        public decimal Last { get; set; }

        public long Filled { get; set; }
    }
}
