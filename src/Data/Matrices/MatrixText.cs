using System.Text.RegularExpressions;

namespace AoiiVerified.Data;

/// <summary>Finds the rows and cells in the text of a matrix: a delimited table, or an array in brackets.</summary>
internal static partial class MatrixText
{
    private const int LinesExamined = 12;

    /// <summary>The rows that are not empty, and whether the cells were separated only by spaces.</summary>
    public static (List<Record> Rows, bool Spaced) Split(TextInput input)
    {
        // The file is read again for each pass, since holding a large matrix's text would double the memory needed. A
        // file that is all comments is taken as R's output from knitr.
        bool knitted = Lines(input).All(line => Comment().IsMatch(line) || line.Trim() is "" or ['`', '`', '`', ..]);
        IEnumerable<string> lines = Lines(input)
            .Select(line => knitted ? Prompt().Replace(line, "") : line)
            .Select(line => Comment().IsMatch(line) ? "" : line);
        (bool bracketed, bool quoted, string[] last) = Survey(lines);
        if (bracketed && ArrayText.Split(string.Join('\n', lines) + '\n') is { } array)
        {
            return (array, false);
        }

        if (last.Length > 0 && Entry().IsMatch(last[^1]))
        {
            return ([new Record(0, ["from", "to", "p"]), .. lines.Select(PrintedEntry).OfType<Record>()], false);
        }

        if (lines.Take(LinesExamined).Any(line => line.Contains("sparse Matrix of class", StringComparison.Ordinal)))
        {
            lines = lines.Select(line => SparseZero().Replace(line, "0"));
        }

        char delimiter = Delimiter(last);
        lines = lines.Select(line => Unterminated(line, delimiter));
        IEnumerable<Record> rows = quoted
            ? DelimitedText.Split(lines, delimiter)
            : DelimitedText.SplitUnquoted(lines, delimiter);
        return (WithoutMargins(rows.Select(Unabridged)), delimiter == DelimitedText.Spaces);
    }

    /// <summary>The file's lines from the start, within the limit on its size.</summary>
    public static IEnumerable<string> Lines(TextInput input)
    {
        input.Rewind();
        long length = 0;
        foreach (string line in input.Lines())
        {
            yield return (length += line.Length + 1) <= Limits.TextBytes
                ? line
                : throw new InputException(
                    $"the file is past the limit of {Limits.TextBytes >> 20} MiB; use fewer states, or a list of edges"
                );
        }
    }

    /// <summary>
    /// Drops the empty rows, and the empty columns on either side of the numbers. A title may start further left than
    /// the numbers do.
    /// </summary>
    public static List<Record> WithoutMargins(IEnumerable<Record> table)
    {
        List<Record> rows = [];
        foreach (Record row in GarbageCollection.During(table).Where(row => row.Width > 0))
        {
            Limits.Require(rows.Count, Matrix.MostEntries, "lines in a matrix file", "use fewer states");
            rows.Add(row);
        }

        static int Indent(Record row) => Array.FindIndex(row.Cells, cell => cell.Length > 0);
        int margin = rows.Where(row => row.Cells.Any(Cell.IsNumber)).Select(Indent).DefaultIfEmpty().Min();
        return rows.ConvertAll(row =>
            margin == 0 && row.Width == row.Cells.Length
                ? row
                : row with
                {
                    Cells = row.Cells[Math.Min(margin, Indent(row))..row.Width],
                }
        );
    }

    public static InputException Abridged(long line) =>
        new(
            $"line {line}: \"...\" stands for columns or rows that were left out when the matrix was printed; "
                + "save it whole, as with to_csv or numpy.savetxt"
        );

    /// <summary>
    /// Whether any line has a bracket, whether any has a quote, and the last few lines that have digits. If no line has
    /// digits, it gives the last few lines of any kind.
    /// </summary>
    private static (bool Bracketed, bool Quoted, string[] Last) Survey(IEnumerable<string> lines)
    {
        (bool bracketed, bool quoted) = (false, false);
        (Queue<string> numeric, Queue<string> worded) = (new(), new());
        foreach (string line in lines.Where(line => line.Length > 0))
        {
            (bracketed, quoted) = (bracketed || line.Contains('['), quoted || line.Contains('"'));
            Queue<string> last = line.Any(char.IsAsciiDigit) ? numeric : worded;
            last.Enqueue(line);
            if (last.Count > LinesExamined)
            {
                last.Dequeue();
            }
        }

        return (bracketed, quoted, [.. numeric.Count > 0 ? numeric : worded]);
    }

    /// <summary>
    /// The delimiter that yields the most numbers outside titles. A tie goes to the one with fewer cells.
    /// </summary>
    private static char Delimiter(string[] lines)
    {
        Limits.Require(
            lines.Select(line => line.Count(letter => letter is ',' or ';' or '\t')).DefaultIfEmpty().Max(),
            2 * Limits.States,
            "separators in a row",
            "use fewer states"
        );
        return DelimitedText.Delimiters.MaxBy(candidate =>
        {
            string[][] rows =
            [
                .. lines.Select(line => DelimitedText.SplitLine(Unterminated(line, candidate), candidate)),
            ];
            string[] cells = [.. rows.Where(row => !Cell.AreMostlyWords(row)).SelectMany(row => row)];

            // The rows of an edge list with named states are mostly words, like titles. Their numbers still count if
            // the last two rows split into equally many cells.
            bool even = rows is [.., var above, [_, _, ..] bottom] && above.Length == bottom.Length;
            int numbers = even && candidate != DelimitedText.Spaces ? rows.Sum(row => row.Count(Cell.IsNumber)) : 0;
            return (Math.Max(numbers, cells.Count(Cell.IsNumber)), -cells.Count(cell => cell.Length > 0), even);
        });
    }

    /// <summary>A line without the semicolon that ends a row in MATLAB.</summary>
    private static string Unterminated(string line, char delimiter) => delimiter == ';' ? line : line.TrimEnd(' ', ';');

    /// <summary>Refuses a row with entries left out, and reads the dot that Julia prints for a sparse zero.</summary>
    private static Record Unabridged(Record row)
    {
        if (Array.Exists(row.Cells, cell => cell is "..." or "…" or "⋮") && row.Cells.Any(Cell.IsNumber))
        {
            throw Abridged(row.Line);
        }

        row.Cells.AsSpan().Replace("⋅", "0");
        return row;
    }

    private static Record? PrintedEntry(string line, int at) =>
        Entry().Match(line) is { Success: true } entry
            ? new Record(at + 1, [.. entry.Groups.Values.Skip(1).Select(part => part.Value)])
        : line.Trim() is [':', ..] ? throw Abridged(at + 1)
        : null;

    // A line to skip. An error value of a spreadsheet, such as #DIV/0!, is not a comment. The last three patterns are
    // the rule under a Markdown header, pandas' footer and Julia's title.
    [GeneratedRegex(@"^\s*(#(?!N/A|[A-Z/0]+[!?])|%|//|""?sep=|```|\|[-|: ]+\z|\[[0-9]+ rows x |[0-9]+×[0-9]+ )")]
    private static partial Regex Comment();

    // R prints the zeros of a sparse matrix as points.
    [GeneratedRegex(@"(?<= )\.(?= |\z)")]
    private static partial Regex SparseZero();

    // knitr and reprex print R's output as comments.
    [GeneratedRegex(@"^\s*(##|#>)")]
    private static partial Regex Prompt();

    // A sparse matrix as MATLAB, Octave and SciPy print it: (1,2) 0.25.
    [GeneratedRegex(@"^\s*\(([0-9]+), *([0-9]+)\)\s+(?:-> )?(\S+)\s*\z")]
    private static partial Regex Entry();
}
