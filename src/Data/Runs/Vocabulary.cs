using System.Globalization;

namespace AoiiVerified.Data;

/// <summary>Whether a column holds indexes or names. The value of each kind of index is its first index.</summary>
internal enum Coding
{
    FromZero,
    FromOne,
    Names,

    /// <summary>Actions from 1, with idling as 0.</summary>
    IdleAtZero,
}

/// <summary>
/// A list of names in which a cell is looked up, by name or by index. The list is the states, the actions, or one
/// sensor's readings.
/// </summary>
internal sealed class Vocabulary
{
    private readonly Dictionary<string, int> exact;
    private readonly ILookup<string, int> alike;

    public Vocabulary(string what, IEnumerable<string> names)
    {
        (What, Words) = (what, [.. names]);
        exact = Names.Index(Words, what);
        alike = Words.Index().ToLookup(word => Spelling(word.Item), word => word.Index);
    }

    public string What { get; }

    public string[] Words { get; }

    /// <summary>One spelling for numbers and truth values, which each tool prints in its own way.</summary>
    public static string Spelling(string cell) =>
        cell.ToLowerInvariant() is ("true" or "false" or "nan") and string word ? word : Cell.Canonical(cell);

    /// <summary>The same, with truth values as 0 and 1.</summary>
    public static string Code(string cell) => Spelling(cell).Replace("false", "0").Replace("true", "1");

    /// <summary>The position that a cell stands for, or null if there is none.</summary>
    public int? Find(string cell, Coding coding) =>
        coding == Coding.Names ? ByName(cell)
        : coding == Coding.IdleAtZero ? ByName(cell) ?? (ByIndex(Code(cell), 0) + Words.Length - 1) % Words.Length
        : ByIndex(cell, (int)coding);

    /// <summary>Whether each name is its own index, so that reading a cell as a name or an index is the same.</summary>
    public bool NamesAreIndexes(Coding coding) => Words.Index().All(word => Find(word.Item, coding) == word.Index);

    /// <summary>The message for a cell that <see cref="Find"/> does not find.</summary>
    public string WhyUnknown(string cell, Coding coding) =>
        cell.Length == 0 ? "the cell is empty"
        : (What, cell) == ("sensor", Scenario.IdleAction) ? $"{Scenario.NoIdling}; give --budget R"
        : coding < Coding.Names
            ? $"{Names.Quote(Cell.Canonical(cell))} is not the index of a {What}, "
                + $"which runs from {(int)coding} to {(int)coding + Words.Length - 1}"
        : $"{Names.Quote(cell)} is not a {What}, which is one of {Names.List(Words)}";

    /// <summary>What each index stands for.</summary>
    public string Legend(Coding coding) =>
        string.Join(", ", Words.Take(12).Select((word, index) => $"{index + (int)coding} = {Names.Quote(word)}"))
        + (Words.Length > 12 ? ", and so on in order of first appearance" : "");

    private int? ByName(string cell) =>
        exact.TryGetValue(cell, out int position) ? position
        : alike[Spelling(cell)].ToArray() is [int only] ? only
        : null;

    private int? ByIndex(string cell, int first) =>
        int.TryParse(Cell.Canonical(cell), NumberStyles.None, CultureInfo.InvariantCulture, out int index)
        && index >= first
        && index - first < Words.Length
            ? index - first
            : null;
}
