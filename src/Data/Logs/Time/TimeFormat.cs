using System.Globalization;
using System.Text.RegularExpressions;

namespace AoiiVerified.Data;

/// <summary>A format of times in the codes of C's and Python's strptime, such as %d.%m.%Y %H:%M.</summary>
internal sealed partial class TimeFormat
{
    private readonly Regex pattern;

    public TimeFormat(string text)
    {
        // A spreadsheet drops the zeros in front of a number. Matching from the right makes 130 under %H%M into 1:30.
        RegexOptions way = text.Contains("%S%f", StringComparison.Ordinal) ? default : RegexOptions.RightToLeft;
        pattern = new Regex($@"^{PatternOf(text)}\z", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | way);
        bool Has(string codes) => codes.Any(code => pattern.GroupNumberFromName($"{code}") >= 0);
        bool repeats = "YymdjHIMSbaZ".Any(code => pattern.ToString().Split($"(?<{code}>").Length > 2);
        string? fault =
            repeats || (Has("Yy") && Has("d") && !Has("mb")) ? "give each field once; %m is the month, %M the minute"
            : Has("I") != Has("p") ? "%I is the hour from 1 to 12, and goes with %p for AM or PM"
            : null;
        Text = fault is null ? text : throw new InputException(fault);
        Period =
            Has("Yys") ? 0
            : Has("mb") ? Dates.LeapYear
            : Has("jd") ? (Has("j") ? 365 : 31) * Dates.Day
            : Has("HI") ? Dates.Day
            : 3600;
    }

    public string Text { get; }

    /// <summary>The seconds after which the time wraps round, if the format leaves out the year or the day.</summary>
    public decimal Period { get; }

    /// <summary>Seconds since a fixed time, or null if the text does not fit.</summary>
    public decimal? Read(string text)
    {
        if (text.Length > 100 || pattern.Match(text) is not { Success: true, Groups: var found })
        {
            return null;
        }

        string Word(string code) => found[code].Value.ToUpperInvariant();
        decimal Part(string code, decimal otherwise = 0) =>
            found[code].Success ? decimal.Parse($"0{found[code]}", CultureInfo.InvariantCulture) : otherwise;
        decimal year = found["y"].Success ? Part("y") + (Part("y") < 69 ? 2000 : 1900) : Part("Y", Dates.NoYear);
        string date = $"{year:0000}-{(found["b"].Success ? Word("b") : Part("m", 1))}-{Part("d", 1):00}";
        decimal hour = Part("H", (Part("I") % 12) + (Word("p") == "P" ? 12 : 0));
        decimal offset = (Word("sign") == "-" ? -1 : 1) * ((60 * Part("zh")) + Part("zm"));
        decimal? zone = found["Z"].Success && !found["sign"].Success ? 60 * Dates.HoursAhead(Word("Z")) : offset;
        decimal seconds = Part("S") + decimal.Parse($"0.{found["f"]}0", CultureInfo.InvariantCulture);
        decimal? minutes = (((24 * (Part("j", 1) - 1)) + hour) * 60) + Part("M") - zone;
        return hour > 24 || Part("I") > 12 || Part("M") > 59 || seconds >= 61 || Part("j", 1) is 0 or > 366
            ? null
            : Dates.Parse(date, DateOrder.YearFirst) + (60 * minutes) + seconds + Part("s");
    }

    private static string PatternOf(string format) =>
        Piece()
            .Replace(format, piece => piece.Value.Replace("%-", "%", StringComparison.Ordinal) switch
                {
                    "%F" => PatternOf("%Y-%m-%d"),
                    "%D" => PatternOf("%m/%d/%y"),
                    "%T" => PatternOf("%H:%M:%S"),
                    "%R" => PatternOf("%H:%M"),
                    "%e" => PatternOf("%d"),
                    "%Y" => "(?<Y>[0-9]{4})",
                    "%j" => "(?<j>[0-9]{1,3})",
                    ['%', 'y' or 'm' or 'd' or 'H' or 'I' or 'M' or 'S'] code => $"(?=[0-9])(?<{code[1]}>[0-9]{{0,2}})",
                    "%b" or "%B" or "%h" => "(?<b>[a-z]{3})[a-z]*",
                    "%a" or "%A" => @"(?<a>\p{L}+)",
                    "%p" => @"(?<p>[ap])\.?m\.?",
                    "%f" => "(?<f>[0-9]{1,18})",
                    "%s" => @"(?<s>[0-9]{1,12}(\.[0-9]{1,9})?)",
                    "%z" => "(z|(?<sign>[-+])(?<zh>[0-9]{2}):?(?<zm>[0-5][0-9])?)",
                    "%Z" => "(?<Z>[a-z]+)",
                    "%%" => "%",
                    ['%', ..] code => throw new InputException(
                        $"{Names.Quote(code)} is not a code such as %Y, %m, %d or %H"
                    ),
                    string text => char.IsWhiteSpace(text[0]) ? @"\s+" : Regex.Escape(text),
                });

    [GeneratedRegex(@"%-?.?|\s+|[^%\s]+")]
    private static partial Regex Piece();
}
