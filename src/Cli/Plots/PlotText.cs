namespace AoiiVerified.Cli;

/// <summary>Turns the names that users chose into labels that are short, distinct and drawn literally.</summary>
internal static class PlotText
{
    private const int LongestLabel = 40;

    // OxyPlot draws _{...} and ^{...} as a subscript and a superscript, and has no way to escape them. So it is given
    // this character in place of each "{". Names.Printable escapes the character, so it cannot come from a user's text.
    private const char HiddenBrace = '\u2066';

    /// <summary>Makes text safe for OxyPlot. <see cref="RestoreBraces"/> must then be applied to the SVG.</summary>
    public static string Literal(string text) => Names.Printable(text).Replace('{', HiddenBrace);

    public static string RestoreBraces(string svg) => svg.Replace(HiddenBrace, '{');

    /// <summary>Cuts the middle out of a long name. Similar names tend to differ at the start or the end.</summary>
    public static string Shorten(string name)
    {
        const int Half = LongestLabel / 2;
        string[] characters = [.. name.EnumerateRunes().Select(rune => rune.ToString())];
        return characters.Length <= LongestLabel
            ? name
            : string.Concat(characters[..Half]) + "…" + string.Concat(characters[^Half..]);
    }

    /// <summary>The name of a built-in scenario, or of a scenario's file without its folder and ".json".</summary>
    public static string ScenarioName(string path)
    {
        string file = path == "-" ? "standard input" : Path.GetFileName(path);
        bool hasEnding = file.Length > ".json".Length && file.EndsWith(".json", StringComparison.OrdinalIgnoreCase);
        return Shorten(hasEnding ? file[..^".json".Length] : file);
    }

    /// <summary>Gives each name its short form, unless another name has the same one. Then it stays whole.</summary>
    public static Dictionary<string, string> DistinctLabels(IEnumerable<string> names, Func<string, string> shorten) =>
        names
            .Distinct()
            .GroupBy(shorten)
            .SelectMany(alike => alike.Select(name => (name, alike.Count() == 1 ? alike.Key : name)))
            .ToDictionary();
}
