using System.Globalization;
using System.Text.RegularExpressions;
using CsvHelper;
using CsvHelper.Configuration;

namespace AoiiVerified.Data;

/// <summary>The trimmed cells of one row of a table, and the line that it ends on.</summary>
internal sealed record Record(long Line, string[] Cells)
{
    /// <summary>The number of cells, without the empty ones at the end.</summary>
    public int Width => Array.FindLastIndex(Cells, cell => cell.Length > 0) + 1;
}

/// <summary>Splits lines of CSV, or of text with another delimiter, into cells.</summary>
internal static partial class DelimitedText
{
    /// <summary>The delimiter that stands for any run of white space.</summary>
    public const char Spaces = ' ';

    /// <summary>The delimiters that are tried. Where several fit equally well, the earliest is taken.</summary>
    public static readonly char[] Delimiters = ['\t', ';', '|', ',', Spaces];

    /// <summary>One record for each row, blank ones too. Lines count from <paramref name="firstLine"/>.</summary>
    public static IEnumerable<Record> Split(IEnumerable<string> lines, char delimiter, long firstLine = 1) =>
        delimiter == Spaces ? SplitAtSpaces(lines, firstLine) : SplitCsv(lines, delimiter, firstLine);

    /// <summary>As <see cref="Split"/>, but faster, for lines that are known to have no quotes.</summary>
    public static IEnumerable<Record> SplitUnquoted(IEnumerable<string> lines, char delimiter) =>
        delimiter == Spaces
            ? SplitAtSpaces(lines, 1)
            : lines.Select((line, at) => new Record(at + 1, line.Split(delimiter, StringSplitOptions.TrimEntries)));

    /// <summary>The cells of a single line, or none if its quotes make no sense with this delimiter.</summary>
    public static string[] SplitLine(string line, char delimiter)
    {
        try
        {
            return Split([line], delimiter).FirstOrDefault()?.Cells ?? [];
        }
        catch (InputException)
        {
            return [];
        }
    }

    private static IEnumerable<Record> SplitAtSpaces(IEnumerable<string> lines, long number)
    {
        foreach (string line in lines)
        {
            yield return new Record(
                number++,
                line.AsSpan().ContainsAny('"', '%')
                    ? [.. Word().Matches(line).Select(word => word.Value.Trim('"'))]
                    : line.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries)
            );
        }
    }

    private static IEnumerable<Record> SplitCsv(IEnumerable<string> lines, char delimiter, long firstLine)
    {
        long start = firstLine;
        CsvConfiguration settings = new(CultureInfo.InvariantCulture)
        {
            Delimiter = delimiter.ToString(),
            IgnoreBlankLines = false,
            TrimOptions = TrimOptions.Trim,
            ExceptionMessagesContainRawData = false,

            // A stray quote inside a cell is kept as text. A quote that opens a cell and is not closed properly is
            // refused, because it would swallow the rows after it.
            BadDataFound = bad =>
            {
                if (bad.Field.TrimStart().StartsWith('"'))
                {
                    throw new InputException(
                        $"line {start}: a quoted cell does not end where its closing quote should be"
                    );
                }
            },
        };
        using LineReader reader = new(lines.GetEnumerator(), () => start);
        using CsvParser parser = new(reader, settings);
        while (parser.Read())
        {
            yield return new Record(
                firstLine - 1 + parser.RawRow,
                Array.ConvertAll(parser.Record!, cell => cell.Trim())
            );
            start = firstLine + parser.RawRow;
        }
    }

    [GeneratedRegex(
        """
            "[^"]*"|\S+(?:\s%)?
            """,
        RegexOptions.NonBacktracking
    )]
    private static partial Regex Word();

    /// <summary>
    /// Presents lines as the TextReader that the CSV parser needs. It limits the length of one record, so that an
    /// unclosed quote cannot pull a huge file into memory.
    /// </summary>
    private sealed class LineReader(IEnumerator<string> lines, Func<long> recordStart) : TextReader
    {
        private string current = "";
        private int position;
        private (long Start, long Length) record;

        public override int Read(char[] buffer, int index, int count)
        {
            int filled = 0;
            while (filled < count && (position < current.Length || NextLine()))
            {
                int length = Math.Min(count - filled, current.Length - position);
                current.CopyTo(position, buffer, index + filled, length);
                (position, filled) = (position + length, filled + length);
            }

            record = (recordStart(), filled + (record.Start == recordStart() ? record.Length : 0));
            return record.Length <= 2L * Limits.TextBytes
                ? filled
                : throw new InputException($"line {record.Start}: a quoted cell is never closed");
        }

        protected override void Dispose(bool disposing)
        {
            lines.Dispose();
            base.Dispose(disposing);
        }

        private bool NextLine()
        {
            (current, position) = (lines.MoveNext() ? lines.Current + "\n" : "", 0);
            return current.Length > 0;
        }
    }
}
