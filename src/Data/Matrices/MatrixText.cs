using System.Text.RegularExpressions;

namespace AoiiVerified.Data;

/// <summary>Finds the rows and cells in the text of a matrix: a delimited table, or an array in brackets.</summary>
internal static partial class MatrixText
{
    private const int LinesProbed = 12;

    /// <summary>The rows that are not empty, and whether the cells were parted only by spaces.</summary>
    public static (List<Record> Rows, bool Spaced) Split(string text)
    {
        string[] lines = [.. text.Split('\n').Select(line => Comment().IsMatch(line) ? "" : line)];
        Limits.Require(
            lines.Count(line => line.Length > 0),
            2 * Limits.States,
            "lines in a matrix file",
            "use fewer states"
        );
        string joined = string.Join('\n', lines);
        if (ArrayStart().Match(joined) is { Success: true } start)
        {
            return (SplitArray(joined, start.Groups["open"].Index), false);
        }

        // The delimiter is the one that leaves the most numbers outside titles, and then the least else.
        string[] last = [.. lines.Where(line => line.Any(char.IsAsciiDigit)).TakeLast(LinesProbed)];
        Limits.Require(
            last.Select(line => line.Count(letter => letter is ',' or ';' or '\t')).DefaultIfEmpty().Max(),
            2 * Limits.States,
            "separators in a row",
            "use fewer states"
        );
        char delimiter = Records.Delimiters.MaxBy(candidate =>
        {
            string[] cells =
            [
                .. last.Select(line => Records.Probe(Unterminated(line, candidate), candidate))
                    .Where(row => !Cell.AreProse(row))
                    .SelectMany(row => row),
            ];
            return (cells.Count(Cell.IsNumber), -cells.Count(cell => cell.Length > 0));
        });
        List<Record> rows =
        [
            .. Records
                .Split(lines.Select(line => Unterminated(line, delimiter)), delimiter)
                .Where(row => row.Cells.Any(cell => cell.Length > 0)),
        ];

        // A table need not start in a sheet's first column, and a title may stand further left than the table.
        static int Indent(Record row) => Array.FindIndex(row.Cells, cell => cell.Length > 0);
        int margin = rows.Where(row => row.Cells.Any(Cell.IsNumber)).Select(Indent).DefaultIfEmpty().Min();
        return (
            [
                .. rows.Select(row =>
                    row with
                    {
                        Cells = row.Cells[
                            Math.Min(margin, Indent(row))..(Array.FindLastIndex(row.Cells, cell => cell.Length > 0) + 1)
                        ],
                    }
                ),
            ],
            delimiter == Records.Spaces
        );
    }

    private static string Unterminated(string line, char delimiter) => delimiter == ';' ? line : line.TrimEnd(' ', ';');

    /// <summary>MATLAB's [a b; c d], where a line end also ends a row, or nested [[a, b], [c, d]], where it does not.</summary>
    private static List<Record> SplitArray(string text, int open)
    {
        List<Record> rows = [];
        List<string> cells = [];
        long line = 1 + text.AsSpan(0, open).Count('\n');
        int depth = 0;
        for (Match token = ArrayToken().Match(text, open); token.Success; token = token.NextMatch())
        {
            if (token.Groups["cell"].Success)
            {
                cells.Add(token.Value);
            }
            else if (token.Value.StartsWith("...", StringComparison.Ordinal) && (depth > 1 || text[open + 1] == '['))
            {
                throw new InputException(
                    $"line {line}: \"...\" stands for entries that were left out when the array was printed; save it with numpy.savetxt"
                );
            }
            else if (cells.Count > 0 && (token.Value is "]" or ";" || (token.Value == "\n" && depth == 1)))
            {
                rows.Add(new Record(line, [.. cells]));
                cells.Clear();
            }

            line += token.Value.EndsWith('\n') ? 1 : 0;
            depth +=
                token.Value == "[" ? 1
                : token.Value == "]" ? -1
                : 0;
            if (depth == 0)
            {
                // A transpose, a division or a second matrix here would change the meaning.
                string rest = text[(token.Index + 1)..];
                return ArrayEnd().IsMatch(rest)
                    ? rows
                    : throw new InputException(
                        $"line {line}: {Names.Quote(rest.Trim())} follows the matrix; leave only the matrix in the file"
                    );
            }
        }

        throw new InputException($"line {line}: a bracket is never closed");
    }

    // A spreadsheet's error values, such as #DIV/0!, start no comment.
    [GeneratedRegex(@"^\s*(#(?!N/A|[A-Z/0]+[!?])|%|//|""?sep=)")]
    private static partial Regex Comment();

    // R prints row labels as [1,] and people write labels such as [1] or [0, 5), and none of those opens an array.
    [GeneratedRegex(
        @"^(?>[ \t]*)(?>[\w.]+[ \t]*=\s*)?(?>[\w.]+\(\s*)?(?<open>\[)(?![0-9]+,\]|[^\[\]\n]*[\])][""]?[ \t,;]+[0-9.\[])(?>[\s\[]*)(?>%.*\s*|\.\.\.\s*)?[-+.0-9]",
        RegexOptions.Multiline
    )]
    private static partial Regex ArrayStart();

    [GeneratedRegex(@"\.\.\..*\n|(?<![0-9])%.*|#.*|[\[\];\n]|(?<cell>(?>(?!\.\.\.)[^\s,;\[\]#])+)")]
    private static partial Regex ArrayToken();

    [GeneratedRegex(@"^(?:[\s);]|,\s*dtype=[\w.]+|[%#].*)*\z", RegexOptions.NonBacktracking)]
    private static partial Regex ArrayEnd();
}
