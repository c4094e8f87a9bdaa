namespace AoiiVerified.Data;

/// <summary>
/// How sure it is that a column holds the time, from least to most. The less sure, the more regular its values must be
/// for <see cref="Timeline"/> to accept it.
/// </summary>
internal enum Confidence
{
    /// <summary>
    /// It may be a counter, as a column called "reading" may, which is accepted if it rises by ones. Or it may be a
    /// Unix time under any name, which is accepted if it rises in even steps.
    /// </summary>
    Guessed,

    /// <summary>
    /// Its name or form suggests a time, but it may hold durations, such as response times. It is accepted if it is in
    /// order or evenly spaced.
    /// </summary>
    Named,

    /// <summary>It holds dates, or the user named it. It is accepted if the time ever advances.</summary>
    Sure,
}

/// <summary>The columns that hold a log's time, and how to read them.</summary>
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
    /// <summary>The value at which the time wraps round to zero, as a time of day does; 0 if it never does.</summary>
    public decimal Period { get; init; }

    /// <summary>The orders of day and month that the first rows allow.</summary>
    public DateOrder[] Orders { get; init; } = [DateOrder.DayFirst];

    /// <summary>
    /// Whether it holds dates or times of day. A bare number for --slot would then be ambiguous, and needs a unit.
    /// </summary>
    public bool IsCalendar { get; init; }

    /// <summary>The columns' names, quoted.</summary>
    public string Name { get; init; } = "";

    /// <summary>A clock in seconds, for dates or times of day.</summary>
    public static Clock Calendar(int[] at, Func<string[], DateOrder, decimal?> read, Confidence sure, decimal period) =>
        new(at, read, 1, sure) { Period = period, IsCalendar = true };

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
