using System.Globalization;
using System.Text;
using ExcelDataReader;

namespace AoiiVerified.Data;

/// <summary>The sheets of an .xlsx workbook as rows of text, with numbers in full and dates in ISO form.</summary>
internal static class Workbook
{
    public const long UnpackedBytes = 256 << 20;
    public const long Cells = 20_000_000;

    /// <summary>Refuses by the sizes that the archive declares. No part is ever unpacked past its own.</summary>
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

    /// <summary>The position of the sheet that is named, or else of the only visible one that suits.</summary>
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

    /// <summary>The libraries meet a damaged archive with exceptions of a dozen kinds, and document none.</summary>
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

            // A time of day is a date on the calendar's day zero.
            DateTime time => time.ToString(
                time.Year < 1900 ? "HH:mm:ss.FFF" : "yyyy-MM-dd HH:mm:ss.FFF",
                CultureInfo.InvariantCulture
            ),
            TimeSpan span => (long)span.TotalHours + span.ToString(@"\:mm\:ss\.fff", CultureInfo.InvariantCulture),
            object other => Convert.ToString(other, CultureInfo.InvariantCulture)!.Trim(),
        };
}
