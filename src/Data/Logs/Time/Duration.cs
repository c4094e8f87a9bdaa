using System.Globalization;
using System.Text.RegularExpressions;

namespace AoiiVerified.Data;

/// <summary>
/// A length of time. <paramref name="Unit"/> is the number of seconds in one unit, or null if the amount is in the time
/// column's own unknown unit.
/// </summary>
internal sealed partial record Duration(decimal Amount, decimal? Unit)
{
    private static readonly (decimal Seconds, string[] Names)[] Units =
    [
        (7 * Dates.Day, ["week", "w"]),
        (Dates.Day, ["day", "d"]),
        (3600, ["hour", "h", "hr"]),
        (60, ["minute", "m", "min"]),
        (1, ["second", "s", "sec"]),
        (0.001m, ["millisecond", "ms", "milli", "msec"]),
        (0.000_001m, ["microsecond", "us", "micro"]),
        (0.000_000_001m, ["nanosecond", "ns", "nano"]),
    ];

    /// <summary>Reads 5m, 1.5h, 250 ms or a plain number. 1M is refused, since it may mean a month.</summary>
    public static Duration Parse(string text) =>
        Read(text) is { Amount: > 0 } length
            ? length
            : throw new InputException($"{Names.Quote(text)} is not a length such as 250ms, 30s, 5m, 1h, 1d or 1w");

    /// <summary>As <see cref="Parse"/>, but allows 0, and gives null for what is no length.</summary>
    public static Duration? Read(string text) =>
        Form().Match(text) is { Success: true, Groups: var parts }
        && parts["unit"].Value is not "M" and var unit
        && (unit.Length == 0 || UnitCalled(unit) is not null)
            ? new Duration(decimal.Parse(parts["amount"].Value, CultureInfo.InvariantCulture), UnitCalled(unit))
            : null;

    /// <summary>The seconds in a unit, or null if the word names none.</summary>
    public static decimal? UnitCalled(string word) =>
        Units
            .Where(unit =>
                unit.Names.Any(name =>
                    word.Equals(name, StringComparison.OrdinalIgnoreCase)
                    || (name.Length > 1 && word.Equals(name + "s", StringComparison.OrdinalIgnoreCase))
                )
            )
            .Select(unit => (decimal?)unit.Seconds)
            .FirstOrDefault();

    public override string ToString() => ToString(isShort: false);

    public string ToString(bool isShort)
    {
        if (Unit is not { } unit)
        {
            return Amount.ToString("0.#########", CultureInfo.InvariantCulture);
        }

        double seconds = (double)Amount * (double)unit;
        (decimal size, string[] names) = Units[1..]
            .FirstOrDefault(known => (double)known.Seconds <= seconds, Units[^1]);
        string amount = Numbers.Significant(seconds / (double)size, isShort ? 3 : 4);
        return isShort ? amount + names[1] : $"{amount} {names[0]}{(amount == "1" ? "" : "s")}";
    }

    [GeneratedRegex(@"^(?<amount>[0-9]{1,12}(\.[0-9]{1,12})?|\.[0-9]{1,12}) ?(?<unit>[A-Za-z]*)\z")]
    private static partial Regex Form();
}
