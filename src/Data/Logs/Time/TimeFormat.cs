using System.Globalization;
using System.Text.RegularExpressions;

namespace AoiiVerified.Data;

/// <summary>A format of times in the codes of C's and Python's strptime, such as %d.%m.%Y %H:%M.</summary>
internal sealed partial class TimeFormat
{
    private static readonly Dictionary<char, string> Patterns = new()
    {
        ['b'] = "(?<b>[a-z]{3})[a-z]*",
        ['a'] = @"\p{L}+",
        ['p'] = @"(?<p>[ap])\.?m\.?",
        ['f'] = "(?<f>[0-9]{1,18})",
        ['s'] = @"(?<s>-?[0-9]{1,12}(\.[0-9]{1,9})?)",
        ['z'] = "(z|(?<zh>[-+][0-9]{2}):?(?<zm>[0-5][0-9])?)",
        ['Z'] = "(?<Z>[a-z]+)",
        ['%'] = "%",
    };

    private readonly Regex pattern;

    // The codes of each run of numbers with nothing between them, such as "HM" for %H%M.
    private readonly List<string> runs = [];

    public TimeFormat(string text)
    {
        Text = text;
        string plain = Code()
            .Replace(text, code => code.Groups[1].Value switch
                {
                    "F" => "%Y-%m-%d",
                    "D" => "%m/%d/%y",
                    "T" => "%H:%M:%S",
                    "R" => "%H:%M",
                    "B" or "h" => "%b",
                    "A" => "%a",
                    "e" => "%d",
                    string other => $"%{other}",
                });
        pattern = new Regex(
            $@"^{Piece().Replace(plain, piece => PatternOf(piece.Value))}\z",
            RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.NonBacktracking
        );
        bool Has(string codes) => Code().Matches(plain).Any(code => codes.Contains(code.Value[^1]));
        Period =
            Has("Yys") ? 0
            : Has("mbj") ? Dates.LeapYear
            : Has("d") ? 0
            : Has("HI") ? Dates.Day
            : Has("M") ? 3600
            : 60;
    }

    public string Text { get; }

    /// <summary>The seconds after which the time wraps round because the format leaves out the year or the day.</summary>
    public decimal Period { get; }

    /// <summary>Seconds since the year 1, or null if the text does not fit.</summary>
    public decimal? Read(string text)
    {
        if (pattern.Match(text) is not { Success: true } match)
        {
            return null;
        }

        // A spreadsheet drops the zeros in front of a number, so under %H%M the text 15 is 00:15.
        Dictionary<char, int> parts = [];
        foreach ((int position, string codes) in runs.Index())
        {
            string digits = match.Groups[$"n{position}"].Value.PadLeft(codes.Sum(Width), '0');
            foreach (char code in codes)
            {
                (parts[code], digits) = (Whole(digits[..Width(code)]), digits[Width(code)..]);
            }
        }

        int Part(char code, int otherwise = 0) => parts.GetValueOrDefault(code, otherwise);
        string Named(string group) => match.Groups[group].Value.ToUpperInvariant();

        int year = parts.TryGetValue('y', out int two) ? two + (two < 69 ? 2000 : 1900) : Part('Y', Dates.NoYear);
        string month = Named("b") is "" ? $"{Part('m', 1)}" : Named("b");
        int hour = parts.TryGetValue('I', out int twelve) ? (twelve % 12) + (Named("p") == "P" ? 12 : 0) : Part('H');
        int zone = Named("zh") is ""
            ? 60 * Dates.HoursAhead(Named("Z"))
            : (60 * Whole(Named("zh"))) + Whole(Named("zh")[0] + "0" + Named("zm"));
        return Named("s") is not "" ? decimal.Parse(Named("s"), CultureInfo.InvariantCulture)
            : hour > 24 || twelve > 12 || Part('M') > 59 || Part('S') > 60 || Part('j', 1) is 0 or > 366 ? null
            : Dates.Parse($"{year:D4}-{month}-{Part('d', 1):D2}", DateOrder.YearFirst)
                + ((Part('j', 1) - 1) * Dates.Day)
                + (hour * 3600)
                + ((Part('M') - zone) * 60)
                + Part('S')
                + decimal.Parse($"0.{Named("f")}0", CultureInfo.InvariantCulture);
    }

    private static int Width(char code) =>
        code switch
        {
            'Y' => 4,
            'j' => 3,
            _ => 2,
        };

    private static int Whole(string digits) => int.Parse(digits, CultureInfo.InvariantCulture);

    [GeneratedRegex("%-?(.)")]
    private static partial Regex Code();

    [GeneratedRegex(@"(%[YymdjHIMS])+|%.?|\s+|[^%\s]+")]
    private static partial Regex Piece();

    private string PatternOf(string piece)
    {
        if (piece is not ['%', ..])
        {
            return char.IsWhiteSpace(piece[0]) ? @"\s+" : Regex.Escape(piece);
        }

        if (piece is [_, char code] && Patterns.TryGetValue(code, out string? known))
        {
            return known;
        }

        runs.Add(
            piece is [_, 'Y' or 'y' or 'm' or 'd' or 'j' or 'H' or 'I' or 'M' or 'S', ..]
                ? piece.Replace("%", "", StringComparison.Ordinal)
                : throw new InputException(
                    $"{Names.Quote(piece)} is not one of %Y %y %m %b %d %j %a %H %I %p %M %S %f %z %Z %s %F %D %T %R"
                )
        );

        // Only the first number of a run may lack digits, unless that is an hour. A year must have them all.
        int most = runs[^1].Sum(Width);
        int least = runs[^1][0] switch
        {
            'H' or 'M' => 1,
            'Y' => most,
            char first => most - Width(first) + 1,
        };
        return $"(?<n{runs.Count - 1}>[0-9]{{{least},{most}}})";
    }
}
