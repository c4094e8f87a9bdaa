namespace AoiiVerified.Data;

/// <summary>How sure it is that a column tells the time, from least to most.</summary>
internal enum Confidence
{
    /// <summary>It may be a counter, as "reading" may. It must go up by ones.</summary>
    Guessed,

    /// <summary>Its name or form says so, but it may hold durations. It must be in order, or evenly spaced.</summary>
    Named,

    /// <summary>It holds dates, or the user named it.</summary>
    Sure,
}

/// <summary>The columns that tell a log's time, and how to read them.</summary>
/// <param name="Columns">Their positions.</param>
/// <param name="Read">A row's time, or null if it has none.</param>
/// <param name="Unit">The seconds in one unit of that time, if known.</param>
/// <param name="Confidence">How sure it is that this is the time.</param>
internal sealed record Clock(
    int[] Columns,
    Func<string[], DateOrder, decimal?> Read,
    decimal? Unit,
    Confidence Confidence
)
{
    /// <summary>Where the time comes round, as the time of day does; or 0.</summary>
    public decimal Period { get; init; }

    /// <summary>The orders of day and month that the first rows allow.</summary>
    public DateOrder[] Orders { get; init; } = [DateOrder.DayFirst];

    /// <summary>Whether the file shows no unit, so that a plain number is no length of slot.</summary>
    public bool IsCalendar { get; init; }

    /// <summary>The columns' names, quoted.</summary>
    public string Name { get; init; } = "";

    public Duration Length(decimal amount) => new(amount, Unit);

    /// <summary>A slot's length in this clock's units.</summary>
    public decimal Measure(Duration slot) =>
        (slot.Unit, Unit) switch
        {
            ({ } given, { } own) => slot.Amount * given / own,
            (null, _) when !IsCalendar => slot.Amount,
            (null, _) => throw new InputException(
                $"--slot needs a unit, as in --slot {slot.Amount}m or {slot.Amount}s"
            ),
            _ => throw new InputException($"the unit of {Name} is not known; give --slot a plain number in that unit"),
        };
}
