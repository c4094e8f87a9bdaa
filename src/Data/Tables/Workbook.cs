using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using ExcelDataReader;

namespace AoiiVerified.Data;

/// <summary>
/// Reads the sheets of an .xlsx workbook as rows of text. Numbers keep all their digits, whatever the sheet displays,
/// and dates are in ISO form.
/// </summary>
internal static partial class Workbook
{
    public const long UnpackedBytes = 256 << 20;
    public const long Cells = 20_000_000;

    /// <summary>
    /// Refuses a workbook that would unpack to too much. The sizes that the archive declares can be trusted for this,
    /// because no part is unpacked past its declared size.
    /// </summary>
    public static void RequireSize((string Name, long Length)[] parts)
    {
        const string remedy = "save the sheet as CSV";
        Limits.Require(parts.Sum(part => (double)part.Length), UnpackedBytes, "bytes in the unpacked workbook", remedy);

        // Sheets are streamed, but shared text and styles are held in memory.
        Limits.Require(
            parts
                .Where(part => part.Name.EndsWith(".xml", StringComparison.OrdinalIgnoreCase))
                .Where(part => !part.Name.Contains("worksheets/", StringComparison.OrdinalIgnoreCase))
                .Sum(part => (double)part.Length),
            Limits.TextBytes,
            "bytes in the workbook's text and styles",
            remedy
        );
    }

    /// <summary>
    /// The position of the sheet that the user named, or else of the only visible sheet that passes
    /// <paramref name="suits"/>.
    /// </summary>
    public static int Choose(TextInput input, string? name, Func<IEnumerable<Record>, bool> suits, Action<string> note)
    {
        List<string> names = [];
        List<int> suitable = [];
        using (IExcelDataReader reader = Open(input))
        {
            do
            {
                bool shown = reader.VisibleState is null or "visible";
                if (name is null && reader.ResultsCount > 1 && shown && suits(Rows(reader)))
                {
                    suitable.Add(names.Count);
                }

                names.Add(reader.Name ?? "");
            } while (Guarded(reader.NextResult));
        }

        if (name is not null)
        {
            return names.IndexOf(name) is >= 0 and int named ? named : throw Names.Unknown("sheet", name, names);
        }

        if (names.Count > 1)
        {
            note(
                suitable is [int only]
                    ? $"read the sheet {Names.Quote(names[only])}; --sheet picks another"
                    : throw new InputException($"it has the sheets {Names.List(names)}; pick one with --sheet")
            );
        }

        return suitable.FirstOrDefault();
    }

    /// <summary>Every row of a sheet. A record's line is its row number.</summary>
    public static IEnumerable<Record> Rows(TextInput input, int sheet)
    {
        using IExcelDataReader reader = Open(input);
        for (int passed = 0; passed < sheet; passed++)
        {
            Guarded(reader.NextResult);
        }

        foreach (Record row in Rows(reader))
        {
            yield return row;
        }
    }

    /// <summary>
    /// Runs a call to the zip or Excel library, and reports any exception as a damaged file. Those libraries throw a
    /// dozen kinds of exception for one, and document none of them.
    /// </summary>
    public static T Guarded<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is not (InputException or OutOfMemoryException))
        {
            throw new InputException("the workbook or archive is damaged; save it again, or as CSV", error);
        }
    }

    private static IExcelDataReader Open(TextInput input)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        return Guarded(() => ExcelReaderFactory.CreateOpenXmlReader(input.Rewind(), new() { LeaveOpen = true }));
    }

    private static IEnumerable<Record> Rows(IExcelDataReader reader)
    {
        Limits.Require(
            (double)reader.RowCount * Math.Max(1, reader.FieldCount),
            Cells,
            "rows × columns of the sheet",
            "delete the unused rows and columns, or save it as CSV"
        );
        string[]? Next() =>
            reader.Read() ? [.. Enumerable.Range(0, reader.FieldCount).Select(column => Text(reader, column))] : null;
        for (long row = 1; Guarded(Next) is { } cells; row++)
        {
            yield return new Record(row, cells);
        }
    }

    private static string Text(IExcelDataReader reader, int column) =>
        reader.GetValue(column) switch
        {
            null => "",
            double number => Numbers.Shortest(number),
            bool truth => truth ? "TRUE" : "FALSE",

            DateTime time when Elapsed(time, reader.GetNumberFormatString(column)) is { } span => Text(span),
            DateTime time => time.ToString("yyyy-MM-dd HH:mm:ss.FFF", CultureInfo.InvariantCulture),
            TimeSpan span => Text(span),
            object other => Convert.ToString(other, CultureInfo.InvariantCulture)!.Trim(),
        };

    private static string Text(TimeSpan span) =>
        $"{(long)span.TotalHours:D2}" + span.ToString(@"\:mm\:ss\.FFF", CultureInfo.InvariantCulture).TrimEnd('.');

    /// <summary>
    /// Excel stores a time of day, or a length of time, as days since its day zero, and ExcelDataReader gives it as a
    /// date. Day zero is at the start of 1900 or of 1904, and Excel counts a 29 February in 1900. Null for a true date.
    /// </summary>
    private static TimeSpan? Elapsed(DateTime time, string? format) =>
        time.Year >= 1908 || (time.Year >= 1900 && ShowsDate().IsMatch(format ?? ""))
            ? null
            : time
                - (
                    time.Year >= 1904
                        ? new DateTime(1904, 1, 1)
                        : new DateTime(1899, 12, time < new DateTime(1900, 3, 1) ? 31 : 30)
                );

    // A code for the day or the year, outside any brackets or quotes.
    [GeneratedRegex(@"^(?>\[[^\]]*\]|""[^""]*""|[^dy])*[dy]", RegexOptions.IgnoreCase)]
    private static partial Regex ShowsDate();
}
