using Fractions;

namespace AoiiVerified.Data;

/// <summary>
/// A column of a log that serves as a sensor. If its numbers are binned, it has the edges between the bins and a name
/// for each bin.
/// </summary>
internal sealed record LogColumn(string Name, Fraction[] Edges, string[] Bins)
{
    /// <summary>Reads COLUMN or COLUMN:edge,edge.</summary>
    public static LogColumn Parse(string description)
    {
        int colon = description.LastIndexOf(':');
        string[] texts = colon < 0 ? [] : description[(colon + 1)..].Split(',', StringSplitOptions.TrimEntries);
        if (!texts.Any(Cell.IsNumber))
        {
            return new LogColumn(description, [], []);
        }

        Fraction[] edges = InputException.At($"--sensor {description}", () => Array.ConvertAll(texts, Cell.Parse));
        if (edges.Zip(edges.Skip(1)).Any(pair => pair.First >= pair.Second))
        {
            throw new InputException($"--sensor {description}: the edges must rise; write decimals with a point");
        }

        IEnumerable<string> between = texts.Zip(texts.Skip(1), (low, high) => $"{low} to {high}");
        return new LogColumn(description[..colon], edges, [$"under {texts[0]}", .. between, $"{texts[^1]} and over"]);
    }
}
