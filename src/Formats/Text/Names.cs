using System.Text;
using Fastenshtein;

namespace AoiiVerified.Formats;

/// <summary>Users' names for states, sensors and readings: their rules, and how messages show them.</summary>
internal static class Names
{
    private const int Shown = 60;

    /// <summary>Escapes the characters that would control a terminal, or that XML cannot hold.</summary>
    public static string Printable(string text)
    {
        StringBuilder result = new(text.Length);
        foreach (Rune rune in text.EnumerateRunes())
        {
            bool unsafeToShow =
                Rune.IsControl(rune)
                || rune.Value is (>= 0x2028 and <= 0x202E) or (>= 0x2066 and <= 0x2069) or 0xFFFE or 0xFFFF;
            result.Append(unsafeToShow ? $"\\u{rune.Value:x4}" : rune.ToString());
        }

        return result.ToString();
    }

    /// <summary>A name as a message shows it: in quotes, printable, and cut short if it is long.</summary>
    public static string Quote(string text) => $"\"{Printable(text.Length > Shown ? text[..Shown] + "..." : text)}\"";

    /// <summary>The first few names, quoted, and how many more there are.</summary>
    public static string List(IReadOnlyCollection<string> names, int most = 8) =>
        string.Join(", ", names.Take(most).Select(Quote))
        + (names.Count > most ? $" and {names.Count - most} more" : "");

    /// <summary>
    /// The error for an unknown name. It suggests a known name that starts with it, or else the nearest by edit
    /// distance.
    /// </summary>
    public static InputException Unknown(string what, string name, IReadOnlyCollection<string> known)
    {
        Levenshtein distance = new(Clip(name));
        string? nearest = known
            .Take(1000)
            .MinBy(candidate =>
                (
                    !Clip(candidate).StartsWith(Clip(name), StringComparison.Ordinal),
                    distance.DistanceFrom(Clip(candidate))
                )
            );
        string hint = nearest is null ? "there is none to choose from" : $"the nearest is {Quote(nearest)}";
        return new InputException($"unknown {what} {Quote(name)}; {hint}");

        static string Clip(string text) => text[..Math.Min(text.Length, Shown)].ToUpperInvariant();
    }

    /// <summary>Maps each name to its position, refusing empty, overlong and repeated names.</summary>
    public static Dictionary<string, int> Index(IEnumerable<string> names, string what)
    {
        Dictionary<string, int> index = [];
        foreach (string name in names)
        {
            if (string.IsNullOrEmpty(name))
            {
                throw new InputException($"a {what} has an empty name");
            }

            Limits.Require(name.Length, Limits.NameLength, $"characters in the name of a {what}", "shorten it");
            if (!index.TryAdd(name, index.Count))
            {
                throw new InputException($"the {what} {Quote(name)} appears twice");
            }
        }

        return index;
    }
}
