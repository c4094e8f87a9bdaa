using System.Text.RegularExpressions;

namespace AoiiVerified.Data;

/// <summary>
/// Turns the cells of one sensor's column into numbered readings. Each distinct value is a reading or, if the column
/// has edges, each bin is.
/// </summary>
internal sealed partial class SensorReader(LogColumn column, string[] declaredMissing)
{
    public const int Missing = -1;

    private const string NotNumbers = "?";
    private const int MostUnits = 100;
    private const int SpellingsKept = 2 * Limits.States;

    private static readonly HashSet<string> AlwaysMissing =
    [
        .. "|NA|N/A|n/a|#N/A|<NA>|NaN|nan|NAN|null|NULL".Split('|'),
    ];

    private readonly HashSet<string> markers = [.. declaredMissing.Select(marker => Cell.Canonical(marker.Trim()))];
    private readonly double[] edges = Array.ConvertAll(column.Edges, Numbers.ToDouble);
    private readonly Dictionary<string, ReadCell> bySpelling = [];
    private readonly ValueRange range = new();
    private readonly HashSet<int> binsUsed = [];
    private readonly Dictionary<string, int> byValue = [];
    private readonly List<string> names = [.. column.Bins];

    // Values such as -999 that look like markers of a missing value, but that the user did not declare.
    private readonly List<string> suspects = [];

    // In a binned column: its first cell with each unit, and with none; and the same for cells that are no numbers,
    // under NotNumbers. Each has its line, and how many are like it.
    private readonly Dictionary<string, (long Line, string Text, long Count)> byUnit = [];

    // The first two spellings of one number, such as 1 and 1.0, as an example for the note.
    private (string, string)? merged;

    // The first numbers like 1,234 and 1.234, and whether other numbers showed which decimal separator is in use.
    private (long Line, string Text)? doubtfulComma;
    private (long Line, string Text)? doubtfulPoint;
    private bool decimalComma;
    private bool decimalPoint;

    public string Name => column.Name;

    /// <summary>The name of each reading so far.</summary>
    public IReadOnlyList<string> Readings => names;

    /// <summary>Whether the values are only "true", or start at a whole number above 0.</summary>
    public bool LacksZero => names is ["true"] || (range.Extent is ([>= '1', ..] least, _) && Cell.IsWhole(least));

    public static bool IsAlwaysMissing(string cell) => AlwaysMissing.Contains(cell);

    /// <summary>The number of a cell's reading, or <see cref="Missing"/>.</summary>
    public int Read(string cell, long line)
    {
        if (!bySpelling.TryGetValue(cell, out ReadCell read))
        {
            try
            {
                read = Classify(cell, line);
            }
            catch (InputException error)
            {
                throw error.At($"line {line}, column {Names.Quote(Name)}");
            }

            if (bySpelling.Count < SpellingsKept)
            {
                bySpelling[cell] = read;
            }
        }

        if (read.Number is { } number)
        {
            range.Add(number, cell);
        }

        if (read.Unit is { } unit && (byUnit.Count < MostUnits || byUnit.ContainsKey(unit)))
        {
            (long first, string text, long count) = byUnit.GetValueOrDefault(unit, (line, cell, 0));
            byUnit[unit] = (first, text, count + 1);
        }

        return read.Reading;
    }

    /// <summary>Orders readings: bins from low to high, and text by its characters.</summary>
    public int Compare(int a, int b) => edges.Length > 0 ? a - b : string.CompareOrdinal(names[a], names[b]);

    /// <summary>
    /// After the last row, refuses a binned column with cells that are no numbers, or that are in another unit than
    /// most. Only a rare cell can be a marker. Where most cells are at fault, the cause is the column's format.
    /// </summary>
    public void RequireNumbers()
    {
        string usual = byUnit.Count == 0 ? "" : byUnit.MaxBy(alike => alike.Value.Count).Key;
        if (byUnit.Keys.FirstOrDefault(unit => unit == NotNumbers || unit != usual) is { } odd)
        {
            (long line, string text, _) = byUnit[odd];
            string fault =
                usual == NotNumbers ? "is not a number, nor are most cells there; save plain numbers, or give no edges"
                : odd == NotNumbers && (char.IsLetter(text[0]) || !text.Any(char.IsAsciiDigit))
                    ? $"is not a number; if it marks a missing one, give --missing {FitMessages.Argument(text)}"
                : $"is not written like most cells there, such as {Names.Quote(byUnit[usual].Text)}; use one form";
            throw new InputException($"line {line}, column {Names.Quote(Name)}: {Names.Quote(text)} {fault}");
        }
    }

    /// <summary>After the last row, refuses a number such as 1,234 unless the other rows settled its meaning.</summary>
    public void RequireUnambiguous(char? delimiter)
    {
        bool pointIsDoubtful = !decimalPoint && (decimalComma || delimiter == ';');
        (long Line, string Text)? comma = decimalComma && !decimalPoint ? null : doubtfulComma;
        if (delimiter is not null && (comma ?? (pointIsDoubtful ? doubtfulPoint : null)) is { } doubt)
        {
            throw new InputException(
                $"line {doubt.Line}, column {Names.Quote(Name)}: {Names.Quote(doubt.Text)} could have decimals or a "
                    + "thousands separator; save the numbers with a decimal point and no separators"
            );
        }
    }

    public void Report(FitMessages messages)
    {
        string owner = $"sensor {Names.Quote(Name)}";
        messages.Warnings.AddRange(
            suspects
                .Union(range.Outliers().Where(value => edges.Length > 0 || value[0] == '-'))
                .Select(marker =>
                    $"{owner} has the value {Names.Quote(marker)}, "
                    + (
                        edges.Length > 0 && !Cell.IsNumber(marker)
                            ? "which is no number and was taken as missing; confirm that with"
                            : "which was taken as a reading; if it marks a missing one, give"
                    )
                    + $" --missing{(marker == "--" ? '=' : ' ')}{FitMessages.Argument(marker)}"
                )
        );
        if (binsUsed.Count == 1 && range.Extent is var (least, most))
        {
            messages.Warnings.Add(
                $"{owner} reads {Names.Quote(names[binsUsed.First()])} in every row, as its column runs from {least} "
                    + $"to {most}; give edges in that range{(least.EndsWith('%') ? ", with %, as in 50%" : "")}"
            );
        }

        if (merged is var (one, other))
        {
            messages.Notes.Add($"{owner}: equal numbers such as {Names.List([one, other])} are one reading");
        }

        if (names.GroupBy(name => name.ToUpperInvariant()).FirstOrDefault(alike => alike.Count() > 1) is { } cased)
        {
            messages.Warnings.Add(
                $"{owner} has readings that differ only in case, and were kept apart: {Names.List([.. cased])}"
            );
        }
    }

    [GeneratedRegex(
        @"^(-9{2,}(\.9+)?|9{4,}(\.9+)?|999\.9+|-127|-200|-3276[78]|65535|[?.]|-{1,3}|None|NaT|\\N|#[A-Z/0]+[!?]"
            + @"|(?i:unavailable|unknown|undefined|missing|nil|n/?a|null|nan|no ?data))\z"
    )]
    private static partial Regex LikelyMarker();

    private ReadCell Classify(string cell, long line)
    {
        (string number, string unit) = edges.Length > 0 ? Cell.Quantity(cell) : (cell, "");
        string value = Cell.Canonical(number);
        if (AlwaysMissing.Contains(cell) || markers.Contains(value) || markers.Contains(cell))
        {
            return new ReadCell(Missing);
        }

        bool suspect = LikelyMarker().IsMatch(value);
        if (suspect && suspects.Count < 5 && !suspects.Contains(value))
        {
            suspects.Add(value);
        }

        double? amount = Cell.Approximate(number);
        return edges.Length == 0 ? new ReadCell(Label(cell, value), amount)
            : amount is { } known ? new ReadCell(Bin(number, known, line), amount, suspect || known == 0 ? null : unit)
            : new ReadCell(Missing, null, suspect ? null : NotNumbers);
    }

    /// <summary>
    /// The reading of a cell that is not binned. Equal numbers share one, named by the shortest spelling.
    /// </summary>
    private int Label(string cell, string value)
    {
        if (byValue.TryAdd(value, names.Count))
        {
            StateIndex.RequireFew(names.Count + 1);
            names.Add(cell);
        }

        int reading = byValue[value];
        merged ??= names[reading] == cell ? null : (names[reading], cell);
        names[reading] = cell.Length < names[reading].Length ? cell : names[reading];
        return reading;
    }

    /// <summary>
    /// The bin of a number. A value on an edge belongs to the upper bin. Rounding to doubles preserves order, so exact
    /// arithmetic is needed only when the value and an edge round to the same double.
    /// </summary>
    private int Bin(string cell, double number, long line)
    {
        if (!Cell.MayBeThousands(cell))
        {
            decimalComma |= cell.Contains(',');
            decimalPoint |= cell.Contains('.');
        }
        else if (cell.Contains(','))
        {
            doubtfulComma ??= (line, cell);
        }
        else
        {
            doubtfulPoint ??= (line, cell);
        }

        int bin = edges.Contains(number)
            ? column.Edges.Count(edge => Cell.Parse(cell) >= edge)
            : edges.Count(edge => number > edge);
        binsUsed.Add(bin);
        return bin;
    }

    /// <summary>A cell's reading, its number if it is one, and its key, if any, in <see cref="byUnit"/>.</summary>
    private readonly record struct ReadCell(int Reading, double? Number = null, string? Unit = null);
}
