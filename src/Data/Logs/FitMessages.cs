namespace AoiiVerified.Data;

/// <summary>
/// The messages for the user about a fit. They are collected, and not printed at once, because a log may be read in
/// several ways and only the chosen way's messages apply.
/// </summary>
internal sealed class FitMessages
{
    /// <summary>What was assumed or put right.</summary>
    public List<string> Notes { get; } = [];

    /// <summary>Reasons to doubt the result.</summary>
    public List<string> Warnings { get; } = [];

    /// <summary>A few labelled lines from which to see whether the log was understood.</summary>
    public List<(string Label, string Text)> Summary { get; } = [];

    /// <summary>A name as it would be typed after an option.</summary>
    public static string Argument(string name) =>
        name.Length > 0 && name.All(letter => char.IsLetterOrDigit(letter) || letter is '_' or '.' or '-')
            ? name
            : Names.Quote(name);
}
