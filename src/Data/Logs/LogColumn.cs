using Fractions;

namespace AoiiVerified.Data;

/// <summary>A column of a log, read as a sensor: by its text, or by the bin that its number falls in.</summary>
internal sealed class LogColumn
{
    private static readonly HashSet<string> Missing =
    [
        "",
        "NA",
        "N/A",
        "n/a",
        "#N/A",
        "<NA>",
        "NaN",
        "nan",
        "NAN",
        "null",
        "NULL",
    ];

    private readonly Fraction[] edges;
    private readonly string[] bins;
    private (long Line, string Text)? doubtfulComma;
    private (long Line, string Text)? doubtfulPoint;
    private bool decimalComma;
    private bool decimalPoint;

    /// <summary>Reads COLUMN or COLUMN:edge,edge.</summary>
    public LogColumn(string description)
    {
        int colon = description.LastIndexOf(':');
        string[] texts = colon < 0 ? [] : description[(colon + 1)..].Split(',', StringSplitOptions.TrimEntries);
        texts = texts.Any(Cell.IsNumber) ? texts : [];
        Name = texts.Length > 0 ? description[..colon] : description;
        edges = InputException.At($"--sensor {description}", () => Array.ConvertAll(texts, Cell.Parse));
        if (edges.Zip(edges.Skip(1)).Any(pair => pair.First >= pair.Second))
        {
            throw new InputException($"--sensor {description}: the edges must rise; write decimals with a point");
        }

        bins =
            texts.Length == 0
                ? []
                :
                [
                    $"under {texts[0]}",
                    .. texts.Zip(texts.Skip(1), (low, high) => $"{low} to {high}"),
                    $"{texts[^1]} and over",
                ];
    }

    public string Name { get; }

    /// <summary>The reading for a cell, or null if its value is missing. A value on an edge goes up.</summary>
    public string? Read(string cell, long line)
    {
        if (Missing.Contains(cell))
        {
            return null;
        }

        if (edges.Length == 0)
        {
            return cell;
        }

        Fraction value = InputException.At($"line {line}, column {Names.Quote(Name)}", () => Cell.Parse(cell));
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

        return bins[edges.Count(edge => value >= edge)];
    }

    /// <summary>Orders readings: bins from low to high, and text by its characters.</summary>
    public int Compare(string a, string b) =>
        bins.Length > 0 ? Array.IndexOf(bins, a) - Array.IndexOf(bins, b) : string.CompareOrdinal(a, b);

    /// <summary>After the last row, refuses a number such as 1,234 unless the rest of the column has settled its meaning.</summary>
    public void RequireUnambiguous(char delimiter)
    {
        bool pointIsDoubtful = !decimalPoint && (decimalComma || delimiter == ';');
        if (
            ((decimalComma && !decimalPoint ? null : doubtfulComma) ?? (pointIsDoubtful ? doubtfulPoint : null)) is
            { } doubt
        )
        {
            throw new InputException(
                $"line {doubt.Line}, column {Names.Quote(Name)}: {Names.Quote(doubt.Text)} could have decimals or a thousands separator; save the numbers with a decimal point and no separators"
            );
        }
    }
}
