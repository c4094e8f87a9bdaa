namespace AoiiVerified.Data;

/// <summary>A scenario from a log, by counting the moves between the combinations of readings seen.</summary>
internal static class LogFit
{
    /// <summary>The values of --dates, in the order of <see cref="DateOrder"/>.</summary>
    public static readonly string[] DateOrders = ["day-first", "month-first", "year-first"];

    public static (Scenario Scenario, Remarks Remarks) Read(TextInput input, FitOptions options)
    {
        options.RequireUsable();
        return UserFile.Naming(input, () =>
        {
            Remarks remarks = new();
            LogLayout layout = new(input, options, remarks);
            LogCount count = Settle(CountEachWay(layout, options), remarks);
            if (count.Moves.Counts.Count == 0)
            {
                throw new InputException(
                    $"no two {(options.Slot is null ? "rows" : "slots")} in succession are complete, so there is no "
                        + $"transition to count{(count.Omitted.Length > 0 ? $"; left out {count.Omitted}" : "")}"
                );
            }

            remarks.Notes.AddRange(count.Remarks.Notes);
            remarks.Warnings.AddRange(count.Remarks.Warnings);
            remarks.Account.InsertRange(0, count.Remarks.Account);
            return (new FittedChain(count.Moves, count.Reader).ToScenario(options, remarks.Warnings.Add), remarks);
        });
    }

    /// <summary>A count for each order of day and month in which the whole log can be read.</summary>
    private static List<(DateOrder Order, LogCount Count)> CountEachWay(LogLayout layout, FitOptions options)
    {
        List<(DateOrder, LogCount)> counts = [];
        List<(long Line, InputException Error)> failures = [];
        foreach (DateOrder order in options.DateOrder is { } given ? [given] : layout.Clock?.Orders ?? [default])
        {
            LogReader reader = new(layout, options.Missing, order);
            using SampleStore samples = new();
            try
            {
                reader.ReadInto(samples);
            }
            catch (InputException error)
            {
                failures.Add((reader.Line, error));
                continue;
            }

            counts.Add((order, new LogCount(layout, options, reader, samples)));
        }

        return counts.Count > 0 ? counts : throw failures.MaxBy(failure => failure.Line).Error;
    }

    /// <summary>Where the order of day and month matters, only one that alone makes the log even is taken.</summary>
    private static LogCount Settle(List<(DateOrder Order, LogCount Count)> counts, Remarks remarks)
    {
        // 25/03/01 is seldom meant year first, so that reading must be the evenest to be a rival at all.
        (DateOrder order, LogCount best) = counts.MinBy(way => way.Count.Flaws);
        counts.RemoveAll(way => way.Order == DateOrder.YearFirst && way.Order != order);
        if (counts.Count == 1)
        {
            return best;
        }

        string taken = DateOrders[(int)order];
        if (counts.All(way => way.Count.Moves.AreSameAs(best.Moves)))
        {
            remarks.Account.Add(("dates", $"read {taken}; the other way gives the same moves"));
            return best;
        }

        string doubt = "day and month cannot be told apart in these dates, and it changes the result";
        string remedy = $"give {string.Join(" or ", counts.Select(way => $"--dates {DateOrders[(int)way.Order]}"))}";
        remarks.Warnings.Add(
            best.Flaws.Uneven == 0 && counts.Count(way => way.Count.Flaws == best.Flaws) == 1
                ? $"{doubt}; they were read {taken}, as only then are they evenly spaced; to be sure, {remedy}"
                : throw new InputException($"{doubt}; {remedy}")
        );
        return best;
    }
}
