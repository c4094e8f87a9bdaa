using System.Text.RegularExpressions;

namespace AoiiVerified.Data;

/// <summary>
/// Reads a matrix in brackets. In MATLAB's form, [a b; c d], a line end also ends a row. In nested lists,
/// [[a, b], [c, d]], it does not.
/// </summary>
internal static partial class ArrayText
{
    /// <summary>The rows of the array in a text, or null if it has none.</summary>
    public static List<Record>? Split(string text)
    {
        // NumPy 2 prints a list of its numbers as np.float64(0.9).
        text = Scalar().Replace(text, "$1");
        return Start().Match(text) is { Success: true } start ? Split(text, start.Groups["open"].Index) : null;
    }

    private static List<Record> Split(string text, int open)
    {
        List<Record> rows = [];
        List<string> cells = [];
        long line = 1 + text.AsSpan(0, open).Count('\n');
        int depth = 0;
        foreach (ValueMatch match in Token().EnumerateMatches(text, open))
        {
            ReadOnlySpan<char> token = text.AsSpan(match.Index, match.Length);
            if (token is ['.', '.', '.', ..] && (depth > 1 || text[open + 1] == '['))
            {
                throw MatrixText.Abridged(line);
            }

            if (token is not (['.', '.', '.', ..] or ['%' or '#' or '[' or ']' or ';' or '\n', ..]))
            {
                cells.Add(token.ToString());
            }
            else if (cells.Count > 0 && (token is "]" or ";" || (token is "\n" && depth == 1)))
            {
                rows.Add(new Record(line, [.. cells]));
                cells.Clear();
            }

            line += token[^1] == '\n' ? 1 : 0;
            depth +=
                token is "[" ? 1
                : token is "]" ? -1
                : 0;
            if (depth == 0)
            {
                // A transpose, a division or a second matrix here would change the meaning.
                string rest = text[(match.Index + 1)..];
                return End().IsMatch(rest)
                    ? rows
                    : throw new InputException(
                        $"line {line}: {Names.Quote(rest.Trim())} follows the matrix; leave only the matrix in the file"
                    );
            }
        }

        throw new InputException($"line {line}: a bracket is never closed");
    }

    // The opening bracket of an array, perhaps after "P =" or "array(". It must not match a row's label, such as R's
    // [1,] or a person's [1] or [0, 5).
    [GeneratedRegex(
        @"^(?>[ \t]*)(?>[\w.]+[ \t]*=\s*)?(?>[\w.]+\(\s*)?(?<open>\[)"
            + @"(?![0-9]+,\]|[^\[\]\n]*[\])][""]?[ \t,;]+[0-9.\[])(?>[\s\[]*)(?>%.*\s*|\.\.\.\s*)?[-+.0-9]",
        RegexOptions.Multiline
    )]
    private static partial Regex Start();

    // MATLAB's continuation "...", a comment, a bracket or the end of a row, or a cell.
    [GeneratedRegex(@"\.\.\..*\n|(?<![0-9])%.*|#.*|[\[\];\n]|(?>(?!\.\.\.)[^\s,;\[\]#])+")]
    private static partial Regex Token();

    // What may follow the closing bracket: punctuation, NumPy's dtype, and comments.
    [GeneratedRegex(@"^(?:[\s);]|,\s*dtype=[\w.]+|[%#].*)*\z", RegexOptions.NonBacktracking)]
    private static partial Regex End();

    [GeneratedRegex(@"np\.(?:float|u?int)[0-9]{1,3}\(([^()\s]{1,50})\)")]
    private static partial Regex Scalar();
}
