namespace AoiiVerified.Data;

/// <summary>Divides a log's entries into time slots, in one of two ways, and counts the transitions.</summary>
internal static class Discretization
{
    /// <summary>
    /// Takes each row as a slot. No transition is counted across a break, or where the time jumps, repeats or goes
    /// back.
    /// </summary>
    public static void OneSlotPerRow(Timeline timeline, int groups, TransitionCounts moves)
    {
        (decimal Time, long Breaks)?[] last = new (decimal, long)?[groups];
        long breaks = 0;
        foreach (LogEntry entry in timeline.Entries())
        {
            if (entry.IsBreak)
            {
                breaks++;
                continue;
            }

            if (last[entry.Group] is var (time, seen) && Obstacle(entry.Time - time, breaks > seen) is { } why)
            {
                moves.Cut(entry.Group, why);
            }

            moves.Add(entry.Group, entry.Value, 1);
            last[entry.Group] = (entry.Time, breaks);
        }

        Omission? Obstacle(decimal step, bool broken) =>
            broken ? Omission.Break
            : timeline.Clock is null ? null
            : step < 0 ? Omission.Restart
            : step == 0 && !timeline.TiesAreMoves ? Omission.SameTime
            : timeline.Steps.IsGap(step) ? Omission.Gap
            : null;
    }

    /// <summary>
    /// Samples the log at even times, from each group's first time to its last. Each slot holds the latest value (a
    /// zero-order hold).
    /// </summary>
    public static void SampleAndHold(Timeline timeline, decimal length, LogReader reader, TransitionCounts moves)
    {
        bool isLong = reader.Layout.Entity is not null;
        HeldValues?[] groups = new HeldValues?[reader.Groups];

        // Adds the slots up to this time that have not been added yet, all with the value now held.
        void Fill(int group, HeldValues held, decimal time, bool inclusive)
        {
            Limits.Require((double)(time - held.Start) / (double)length, Limits.Slots, "slots", "give a longer --slot");
            decimal elapsed = (time - held.Start) / length;
            long slots = (long)(inclusive ? Math.Floor(elapsed) + 1 : Math.Ceiling(elapsed));
            if (slots > held.Filled)
            {
                moves.Add(group, isLong ? reader.States.Find(held.Values) : held.Values[0], slots - held.Filled);
            }

            (held.Filled, held.Last) = (slots, time);
        }

        foreach (LogEntry entry in timeline.Entries().Where(entry => !entry.IsBreak))
        {
            HeldValues held = groups[entry.Group] ??= new HeldValues(entry.Time, isLong ? reader.Sensors.Length : 1);
            Fill(entry.Group, held, entry.Time, inclusive: false);
            (int sensor, int value) = isLong ? entry.Change : (0, entry.Value);
            held.Values[sensor] = value;
        }

        foreach ((int group, HeldValues? held) in groups.Index().Where(group => group.Item is not null))
        {
            Fill(group, held!, held!.Last, inclusive: true);
        }
    }

    /// <summary>A group's latest state, or in a long export each sensor's latest reading.</summary>
    private sealed class HeldValues(decimal start, int values)
    {
        public decimal Start => start;

        public int[] Values { get; } = [.. Enumerable.Repeat(SensorReader.Missing, values)];

        public decimal Last { get; set; }

        /// <summary>The number of slots added so far.</summary>
        public long Filled { get; set; }
    }
}
