namespace AoiiVerified.Data;

/// <summary>
/// The entry point of <c>aoii fit</c>. It estimates a Markov chain from a log by counting transitions. A state is a
/// combination of sensor readings that occurs in the log.
/// </summary>
/// <remarks>
/// <see cref="LogLayout"/> finds the columns, <see cref="LogReader"/> turns rows into entries, <see cref="Timeline"/>
/// puts them in order, <see cref="Discretization"/> divides them into slots, and <see cref="FittedChain"/> turns the
/// counts into a scenario.
/// </remarks>
internal static class LogFit
{
    /// <summary>The values of --dates, in the order of <see cref="DateOrder"/>.</summary>
    public static readonly string[] DateOrders = ["day-first", "month-first", "year-first"];

    public static (Scenario Scenario, FitMessages Messages) Read(TextInput input, FitOptions options) =>
        Read(input, options, (count, messages) =>
            new FittedChain(count.Transitions, count.Reader).ToScenario(messages.Warnings.Add)
        );

    public static (Fleet Fleet, FitMessages Messages) ReadFleet(TextInput input, FitOptions options) =>
        Read(input, options, FittedFleet.Of);

    private static (T Fitted, FitMessages Messages) Read<T>(
        TextInput input,
        FitOptions options,
        Func<CountedLog, FitMessages, T> fit
    )
    {
        options.RequireUsable();
        return UserFile.WithFileName(input, () =>
        {
            FitMessages messages = new();
            LogLayout layout = new(input, options, messages);
            CountedLog count = ChooseDateOrder(CountInEachDateOrder(layout, options), messages);
            if (count.Transitions.Counts.Count == 0)
            {
                throw new InputException(
                    $"no two {(options.Slot is null ? "rows" : "slots")} in succession are complete, so there is no "
                        + $"transition to count{(count.Omitted.Length > 0 ? $"; left out {count.Omitted}" : "")}"
                        + count.Reader.EmptyCellHint
                );
            }

            messages.Notes.AddRange(count.Messages.Notes);
            messages.Warnings.AddRange(count.Messages.Warnings);
            messages.Summary.InsertRange(0, count.Messages.Summary);
            return (fit(count, messages), messages);
        });
    }

    /// <summary>
    /// Counts the log once for each order of day and month in which all its dates can be read. If there is no such
    /// order, it throws the error of the one that got furthest.
    /// </summary>
    private static List<CountedLog> CountInEachDateOrder(LogLayout layout, FitOptions options)
    {
        List<CountedLog> counts = [];
        List<(long Line, InputException Error)> failures = [];
        foreach (DateOrder order in options.DateOrder is { } given ? [given] : layout.Clock?.Orders ?? [default])
        {
            LogReader reader = new(layout, options, order);
            using LogEntryStore entries = new();
            try
            {
                reader.ReadInto(entries);
            }
            catch (InputException error)
            {
                failures.Add((reader.Line, error));
                continue;
            }

            counts.Add(new CountedLog(reader, entries));
        }

        return counts.Count > 0 ? counts : throw failures.MaxBy(failure => failure.Line).Error;
    }

    /// <summary>
    /// Picks one order of day and month. If the orders give different counts, one is accepted only if it alone makes
    /// the times evenly spaced. Otherwise the user must choose.
    /// </summary>
    private static CountedLog ChooseDateOrder(List<CountedLog> counts, FitMessages messages)
    {
        // A date such as 25/03/01 is seldom meant year first, so that order is kept only if it is the most regular.
        CountedLog best = counts.MinBy(way => way.Irregularities)!;
        counts.RemoveAll(way => way.Reader.Order == DateOrder.YearFirst && way != best);
        if (counts.Count == 1)
        {
            return best;
        }

        string taken = DateOrders[(int)best.Reader.Order];
        if (counts.All(way => way.Transitions.AreSameAs(best.Transitions)))
        {
            messages.Summary.Add(("dates", $"read {taken}; the other way gives the same moves"));
            return best;
        }

        string doubt = "day and month cannot be told apart in these dates, and it changes the result";
        string remedy =
            $"give {string.Join(" or ", counts.Select(way => $"--dates {DateOrders[(int)way.Reader.Order]}"))}";
        messages.Warnings.Add(
            best.Irregularities.Uneven == 0 && counts.Count(way => way.Irregularities == best.Irregularities) == 1
                ? $"{doubt}; they were read {taken}, as only then are they evenly spaced; to be sure, {remedy}"
                : throw new InputException($"{doubt}; {remedy}")
        );
        return best;
    }
}
