using System.Text.RegularExpressions;

namespace AoiiVerified.Data;

/// <summary>
/// Signs in a log's first rows that its time was missed or misread. They go by how the values behave, so they also catch
/// formats that are not known here.
/// </summary>
internal static partial class TimeDoubts
{
    public const string Remedy = "give its form with --time-format, as in --time-format '%d.%m.%Y %H:%M'";

    /// <summary>In a log where no time was found, why this column may be it, or null.</summary>
    public static string? OfUnused(string name, string[] cells)
    {
        string give = $"--time {FitMessages.Argument(name)}";
        double[] steps =
        [
            .. cells.Zip(cells.Skip(1), (a, b) => Cell.Approximate(b) - Cell.Approximate(a)).OfType<double>(),
        ];
        bool falls =
            steps.Length >= 4
            && steps.All(step => step < 0)
            && 2 * steps.CountBy(step => (float)step).Max(alike => alike.Value) > steps.Length;
        bool stamped = 2 * cells.Distinct().Count(Stamp().IsMatch) > Math.Max(cells.Length, 4);
        return falls
                ? $"{Names.Quote(name)} runs steadily backwards, but rows were taken as they come; if it is the time, give {give}"
            : stamped || (ClockFinder.IsTimeName(name) && cells.Length > 0)
                ? $"{Names.Quote(name)} cannot be read as times, such as {Names.Quote(cells[0])}, so rows were taken as they come; give {give}, and {Remedy}"
            : null;
    }

    /// <summary>
    /// Why these plain numbers may be a time in several fields, or null. Such a number jumps whenever its last field
    /// starts again, as from 859 to 900, and nowhere else.
    /// </summary>
    public static string? OfNumbers(string name, decimal[] times)
    {
        foreach (decimal field in (decimal[])[100, 1_000, 10_000, 1])
        {
            (decimal From, decimal To)[] steps = [.. times.Zip(times.Skip(1)).Where(step => step.First != step.Second)];
            ILookup<bool, (decimal From, decimal To)> carries = steps.ToLookup(step =>
                Math.Floor(step.From / field) != Math.Floor(step.To / field)
            );
            decimal[] usual = [.. carries[false].Select(step => Math.Abs(step.To - step.From)).Order()];
            if (
                usual.Length >= Math.Max(3, steps.Length / 3)
                && carries[true].Any()
                && times.All(time => time >= 0 && time % field < 0.6m * field)
                && carries[true].All(step => Math.Abs(step.To - step.From) > 1.75m * usual[usual.Length / 2])
            )
            {
                (decimal from, decimal to) = carries[true].First();
                return $"{name} was read as plain numbers, but jumps wherever its last digits start again, as from {from} to {to}; "
                    + "if they are a time such as HHMM or YYYYDDD, say so with --time-format, as in --time-format %H%M";
            }
        }

        return null;
    }

    // A time of day, or a year among other numbers.
    [GeneratedRegex(
        @"(?<![0-9:])[0-9]{1,2}[:h][0-5][0-9](?![0-9])|^[^0-9]*(19|20)[0-9]{2}[^0-9]+[0-9]+[^0-9]+[0-9]|[0-9][^0-9]+[0-9]+[^0-9]+(19|20)[0-9]{2}(?![0-9])"
    )]
    private static partial Regex Stamp();
}
