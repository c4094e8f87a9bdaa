using System.Text.RegularExpressions;

namespace AoiiVerified.Data;

/// <summary>Signs that a log's time was missed or misread. They go by how its values behave, in any format.</summary>
internal static partial class TimeDoubts
{
    public const string Remedy = "give its form with --time-format, as in --time-format '%d.%m.%Y %H:%M'";

    /// <summary>In a log where no time was found, why this column may be it, or null.</summary>
    public static string? OfUnused(string name, string[] cells)
    {
        float[] steps = [.. cells.Zip(cells.Skip(1), Step)];
        bool falls = steps.Length >= 4 && steps.CountBy(step => step).Any(n => n.Key < 0 && 2 * n.Value > steps.Length);
        bool stamped = 2 * cells.Distinct().Count(Stamp().IsMatch) > Math.Max(cells.Length, 4);
        string advice = $"so rows were taken as they come; if it is the time, give --time {FitMessages.Argument(name)}";
        return falls ? $"{Names.Quote(name)} runs steadily backwards, but is not known as a time, {advice}"
            : stamped || (ClockFinder.IsTimeName(name) && cells.Length > 0)
                ? $"{Names.Quote(name)} is not read as times, as in {Names.Quote(cells[0])}, {advice}, and {Remedy}"
            : null;
    }

    /// <summary>
    /// Why these plain numbers may be a time in several fields, or null. Such a number jumps whenever its last field
    /// starts again, as from 859 to 900, and nowhere else.
    /// </summary>
    public static string? OfNumbers(string name, decimal[] times)
    {
        (decimal From, decimal To)[] steps = [.. times.Zip(times.Skip(1)).Where(step => step.First != step.Second)];
        foreach (decimal field in (decimal[])[100, 1_000, 10_000, 1])
        {
            (decimal From, decimal To)[] carries = Array.FindAll(steps, step =>
                Math.Floor(step.From / field) != Math.Floor(step.To / field)
            );
            decimal[] usual = [.. steps.Except(carries).Select(step => Math.Abs(step.To - step.From)).Order()];
            if (
                usual.Length >= Math.Max(3, steps.Distinct().Count() / 3)
                && carries is [var (from, to), ..]
                && times.All(time => time >= 0 && time % field < 0.6m * field)
                && carries.All(step => Math.Abs(step.To - step.From) > 1.75m * usual[usual.Length / 2])
            )
            {
                return $"{name} was read as plain numbers, but jumps wherever its last digits start again, as from "
                    + $"{from} to {to}; if it is a time such as HHMM, give its form, as in --time-format %H%M";
            }
        }

        return null;
    }

    /// <summary>The change in a number or, in other text, in the last of its numbers that changes.</summary>
    private static float Step(string before, string after) =>
        (float?)(Cell.Approximate(after) - Cell.Approximate(before))
        ?? Digits()
            .Matches(before)
            .Zip(Digits().Matches(after), (a, b) => Step(a.Value, b.Value))
            .LastOrDefault(step => step != 0);

    [GeneratedRegex("[0-9]{1,15}")]
    private static partial Regex Digits();

    // A time of day, or a year among other numbers.
    [GeneratedRegex(@"(?<![\d:])\d\d?[:h][0-5]\d(?!\d)|^\D*(19|20)\d\d\D+\d+\D+\d|\d\D+\d+\D+(19|20)\d\d(?!\d)")]
    private static partial Regex Stamp();
}
