using System.Globalization;
using System.Text.RegularExpressions;

namespace AoiiVerified.Data;

/// <summary>How to read a date such as 01/02/03.</summary>
internal enum DateOrder
{
    DayFirst,
    MonthFirst,
    YearFirst,
}

/// <summary>Reads dates and times of day as exact numbers of seconds. A time with no zone is taken as UTC.</summary>
internal static partial class Dates
{
    /// <summary>The seconds in a day.</summary>
    public const int Day = 86_400;

    /// <summary>
    /// Dates with no year are counted within this one, as it has every day that they may name. The log's own dates then
    /// show whether it had a 29 February.
    /// </summary>
    public const int NoYear = 2000;
    public const int LeapYear = 366 * Day;

    public static readonly decimal LeapDay = Seconds(new DateTimeOffset(NoYear, 2, 29, 0, 0, 0, TimeSpan.Zero));

    private const DateTimeStyles Styles = DateTimeStyles.AssumeUniversal | DateTimeStyles.AllowWhiteSpaces;

    private static readonly DateTimeFormatInfo[] Orders =
    [
        Pattern("d/M/yyyy"),
        Pattern("M/d/yyyy"),
        Pattern("yyyy/M/d"),
    ];

    /// <summary>Formats that .NET's general parser does not recognise.</summary>
    private static readonly string[] ExtraFormats =
    [
        "yyyyMM",
        "yyyyMMdd",
        "yyyyMMddHH",
        "yyyyMMddHHmm",
        "yyyyMMddHHmmss",
        "yyyyMMdd'T'HHmmssK",
        "yyyyMMdd'_'HHmmss",
        "yyyyMMdd HH:mm",
        "yyyyMMdd HH:mm:ss",
        "yyyy MMM d HH:mm:ss",
        "ddd MMM d HH:mm:ss yyyy",
        "ddd MMM d HH:mm:ss 'UTC' yyyy",
    ];

    public static bool IsDate(string cell) =>
        cell.Length < 64
        && !Cell.IsNumber(cell)
        && !Version().IsMatch(cell)
        && Enum.GetValues<DateOrder>().Any(order => Parse(cell, order) is not null);

    /// <summary>Whether a cell is a date with no separators, such as 20250301.</summary>
    public static bool IsCompactDate(string cell) =>
        cell is ['1', '9', ..] or ['2', '0', ..] && ParseExtraFormat(cell) is not null;

    /// <summary>Whether a cell is a date and a time with no year, as in a system log's "Mar 1 08:00:00".</summary>
    public static bool HasNoYear(string cell) => Yearless().IsMatch(cell);

    /// <summary>
    /// A zone's hours ahead of UTC, or null. Some names, such as CST, belong to two zones. That does no harm, because
    /// only the differences between the times in one log are used.
    /// </summary>
    public static int? HoursAhead(string zone) =>
        zone switch
        {
            "UTC" or "GMT" or "WET" => 0,
            "WEST" or "BST" or "CET" => 1,
            "CEST" or "EET" => 2,
            "EEST" => 3,
            "JST" => 9,
            "AEST" => 10,
            "AEDT" => 11,
            "EDT" => -4,
            "EST" or "CDT" => -5,
            "CST" or "MDT" => -6,
            "MST" or "PDT" => -7,
            "PST" => -8,
            _ => null,
        };

    public static bool IsTimeOfDay(string cell) => TimeOfDay().IsMatch(cell);

    /// <summary>The orders in which a date of this form might be written, the likeliest first.</summary>
    public static DateOrder[] OrdersOf(string cell) =>
        AllNumbers().Match(cell) is not { Success: true } date ? [DateOrder.DayFirst]
        : date.Groups["year"].Length == 2 ? Enum.GetValues<DateOrder>()
        : [DateOrder.DayFirst, DateOrder.MonthFirst];

    /// <summary>Seconds since the year 1, or null if the cell is no date in this order.</summary>
    public static decimal? Parse(string cell, DateOrder order)
    {
        if (!DateShape().IsMatch(cell))
        {
            return HasNoYear(cell) ? Parse(Yearless().Replace(cell, $"$1 {NoYear} $2"), order) : ParseExtraFormat(cell);
        }

        if (DateTimeOffset.TryParse(cell, Orders[(int)order], Styles, out DateTimeOffset time))
        {
            return Seconds(time);
        }

        // Try again without what .NET cannot read: a zone's name, the time 24:00, a decimal comma, and the colon that
        // web servers put after the year.
        string zone = cell[(cell.LastIndexOf(' ') + 1)..];
        int? ahead = ZoneAfterOffset().IsMatch(cell) ? 0 : HoursAhead(zone);
        (string text, int hours) = (ahead is null ? cell : cell[..^zone.Length], ahead ?? 0);
        hours -= EndOfDay().IsMatch(text) ? 24 : 0;
        text = ColonAfterYear().Replace(DecimalComma().Replace(EndOfDay().Replace(text, "00"), "."), " ");
        return DateTimeOffset.TryParse(text, Orders[(int)order], Styles, out time)
            ? Seconds(time) - (hours * 3600)
            : ParseExtraFormat(cell);
    }

    /// <summary>
    /// Seconds since midnight, or null if the cell is not a time. Elapsed times are read too, such as 36:00:00 and
    /// pandas' "1 days 12:00:00".
    /// </summary>
    public static decimal? ParseTimeOfDay(string cell)
    {
        if (!IsTimeOfDay(cell))
        {
            return null;
        }

        int start = cell.Contains("day", StringComparison.Ordinal) ? cell.IndexOf(' ', cell.IndexOf('y')) + 1 : 0;
        decimal days = start > 0 ? int.Parse(cell.Split(' ')[0], CultureInfo.InvariantCulture) : 0;
        cell = cell[start..];
        string digits = Cell.Plain(cell).TrimEnd(['A', 'a', 'P', 'p', 'M', 'm', '.', ' ', '\u202f']);
        decimal[] parts = Array.ConvertAll(digits.Split(digits.Contains(':') ? ':' : '.'), part =>
            decimal.Parse(part, CultureInfo.InvariantCulture)
        );
        decimal hours =
            cell.AsSpan().ContainsAny('P', 'p') ? (parts[0] % 12) + 12
            : cell.AsSpan().ContainsAny('A', 'a') ? parts[0] % 12
            : parts[0];
        return (days * Day) + (hours * 3600) + (parts[1] * 60) + parts.ElementAtOrDefault(2);
    }

    private static decimal? ParseExtraFormat(string cell) =>
        DateTimeOffset.TryParseExact(cell, ExtraFormats, CultureInfo.InvariantCulture, Styles, out DateTimeOffset time)
            ? Seconds(time)
            : null;

    private static decimal Seconds(DateTimeOffset time) => time.UtcTicks * 0.0000001m;

    private static DateTimeFormatInfo Pattern(string date)
    {
        DateTimeFormatInfo format = (DateTimeFormatInfo)CultureInfo.InvariantCulture.DateTimeFormat.Clone();
        format.ShortDatePattern = date;
        return format;
    }

    // What a date must look like before .NET may parse it. .NET alone would take 1.5 or "May" for a date.
    [GeneratedRegex(
        @"^([A-Za-z]+,? )?([0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{1,4}(\z|[ T,])|[0-9]{4}-[0-9]{2}\z"
            + @"|[0-9]{1,4}[-/ ][A-Za-z]{3,9}[-/ ,]+([0-9]{4}|[0-9]{2}(?!:))|[A-Za-z]{3,9}[- ]([ 0-9:,]* )?[0-9]{4}\b)",
        RegexOptions.ExplicitCapture
    )]
    private static partial Regex DateShape();

    [GeneratedRegex(@"^(?i:[a-z]+,? )??(?i)([a-z]{3,9} +\d\d?|\d\d?[-/ ][a-z]{3,9}),? +(\d\d?:[\d:.]+(?: ?[AP]M)?)\z")]
    private static partial Regex Yearless();

    // Go writes both, as in "+0100 CET".
    [GeneratedRegex(@":[0-9.]+ ?[-+][0-9]{2}:?[0-9]{2} \S+\z")]
    private static partial Regex ZoneAfterOffset();

    [GeneratedRegex(@"^([A-Za-z]+,? )?[0-9]{1,2}[-/.][0-9]{1,2}[-/.](?<year>[0-9]+)")]
    private static partial Regex AllNumbers();

    [GeneratedRegex(
        @"^([0-9]{1,5} days? )?[0-9]{1,6}(:[0-5][0-9](:[0-6][0-9]([.,][0-9]{1,9})?)?|(\.[0-5][0-9]){2})"
            + @"([ \u202f]?[AaPp]\.?[Mm]\.?)?\z"
    )]
    private static partial Regex TimeOfDay();

    // A version number such as 1.2.11, which would otherwise be read as a date.
    [GeneratedRegex(@"^(?![0-9]{2}\.[0-9]{2}\.)([0-9]{1,2}\.){2}[0-9]{1,3}\z")]
    private static partial Regex Version();

    [GeneratedRegex("(?<=[ T])24(?=:00)")]
    private static partial Regex EndOfDay();

    [GeneratedRegex("(?<=:[0-9]{2}),(?=[0-9])")]
    private static partial Regex DecimalComma();

    [GeneratedRegex("(?<=/[0-9]{4}):")]
    private static partial Regex ColonAfterYear();
}
