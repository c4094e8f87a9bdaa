using System.IO.Compression;
using System.Text;
using System.Text.RegularExpressions;

namespace AoiiVerified.Data;

internal enum FileKind
{
    Text,
    Workbook,
    NumPy,
}

/// <summary>Recognises the format of a user's file by its start, and not by its extension.</summary>
internal static class UserFile
{
    private const string FromR = "in R, load it and run write.csv(P, \"P.csv\")";
    private const string FromPandas = "read it with pandas and save it with to_csv";
    private const string SaveAs = "save it as .xlsx or CSV";
    private const string Unpack = "unpack it first";

    // A measurement with tags, and then a field. Without tags the line is plain words, which --no-header reads.
    private const string LineProtocol = @"(CREATE .*\n)?(\p{L}[^\s,]*,\w+=(?>.* \w+=.*)\n){2}";

    /// <summary>The formats that are not read: a pattern for the start of each, its name, and the remedy.</summary>
    private static readonly (string Start, string Format, string Remedy)[] Foreign =
    [
        (
            "MATLAB (5.0|7.3) MAT",
            "a MATLAB .mat file",
            "in MATLAB, load it and run writematrix(P, 'P.csv'), or writetable for a table"
        ),
        ("Octave-1-", "an Octave binary file", "in Octave, load it and run dlmwrite('P.csv', P, 'precision', 17)"),
        ("RDX[23]\n", "an R .rda file", FromR),
        ("X\n\0\0\0", "an R .rds file", FromR),
        ("\u0089HDF", "an HDF5 file", "read it with h5py and save the array with numpy.save"),
        ("PAR1\u0015", "a Parquet file", FromPandas),
        ("ARROW1\0", "a Feather file", FromPandas),
        ("<stata_dta>", "a Stata file", FromPandas),
        ("[$]FL2@", "an SPSS file", FromPandas),
        ("\u0080[\u0002-\u0005]", "a Python pickle", "load it and save it with numpy.save or to_csv"),
        ("SQLite format 3", "an SQLite database", "export a table with sqlite3 -header -csv"),
        ("ÐÏ\u0011à", "an old .xls workbook, or one with a password", SaveAs),
        ("%PDF-", "a PDF document", "copy the table into a text file"),
        ("\u001f\u008b", "a gzip file", Unpack),
        ("ý7zXZ", "an xz file", $"{Unpack}; or if it is R's, then {FromR}"),
        ("BZh91AY", "a bzip2 file", $"{Unpack}; or if it is R's, then {FromR}"),
        ("version [0-9]\nrun ", "an OMNeT++ result file", "export it as CSV, with a row for each value"),
        (LineProtocol, "InfluxDB's line protocol", "export a query's result as CSV"),
        (
            "((discount|values|states|actions|observations) *:.*\n){3}",
            "a POMDP file",
            "save one action's matrix as CSV"
        ),
    ];

    private static readonly Regex[] Starts = Array.ConvertAll(Foreign, known => new Regex($"^{known.Start}"));

    /// <summary>Runs <paramref name="read"/>, and makes sure that any error starts with the file's name.</summary>
    public static T WithFileName<T>(TextInput input, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (InputException error)
            when (!error.Message.StartsWith(input.Name + ",", StringComparison.Ordinal)
                && !error.Message.StartsWith(input.Name + ":", StringComparison.Ordinal)
            )
        {
            throw error.At(input.Name);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"{input.Name}: cannot be read: {error.Message}", error);
        }
    }

    /// <summary>The kind of an unread file. A known format that is not read is refused, with a remedy.</summary>
    public static FileKind KindOf(TextInput input)
    {
        string start = Encoding.Latin1.GetString(input.PeekBytes(16));
        if (start.StartsWith("PK\u0003\u0004", StringComparison.Ordinal))
        {
            RequireWorkbook(input.Rewind());
            return FileKind.Workbook;
        }

        // R compresses its files with gzip, so look inside to name the format.
        string inner = start.StartsWith("\u001f\u008b", StringComparison.Ordinal) ? Unpacked(input.Rewind()) : "";
        return (Identify(inner) ?? Identify(start)) is { } refusal ? throw refusal
            : start.StartsWith(NumPyArray.Magic, StringComparison.Ordinal) ? FileKind.NumPy
            : FileKind.Text;
    }

    /// <summary>The same for a table, whose first lines may show a format of text.</summary>
    public static FileKind KindOf(TextInput input, string? sheet)
    {
        FileKind kind = KindOf(input);
        input.Rewind();
        var lines = input.Lines().Where(line => line is not ("" or ['#', ..])).Take(kind == FileKind.Text ? 3 : 0);
        return Identify(string.Join('\n', lines) + '\n') is { } refusal ? throw refusal
            : sheet is null || kind == FileKind.Workbook ? kind
            : throw new InputException("--sheet is for a workbook, and this is not one");
    }

    private static InputException? Identify(string start) =>
        Array.FindIndex(Starts, pattern => pattern.IsMatch(start)) is >= 0 and int at
            ? NotRead(Foreign[at].Format, Foreign[at].Remedy)
            : null;

    private static InputException NotRead(string format, string remedy) =>
        new($"this is {format}, which is not read; {remedy}");

    private static string Unpacked(Stream bytes)
    {
        try
        {
            using GZipStream unpacked = new(bytes, CompressionMode.Decompress, leaveOpen: true);
            byte[] start = new byte[16];
            return Encoding.Latin1.GetString(start, 0, unpacked.ReadAtLeast(start, start.Length, false));
        }
        catch (InvalidDataException)
        {
            return "";
        }
    }

    private static void RequireWorkbook(Stream bytes)
    {
        (string Name, long Length)[] parts = Workbook.Guarded(() =>
        {
            using ZipArchive archive = new(bytes, ZipArchiveMode.Read, leaveOpen: true);
            using StreamReader book = new(archive.GetEntry("xl/workbook.xml")?.Open() ?? Stream.Null);
            char[] start = new char[1000];
            return start.AsSpan(0, book.ReadBlock(start)).Contains("purl.oclc.org/ooxml", StringComparison.Ordinal)
                ? throw NotRead("a Strict Open XML workbook", "save it as an ordinary Excel Workbook, or as CSV")
                : archive.Entries.Select(entry => (entry.FullName, entry.Length)).ToArray();
        });
        bool Has(string ending) => parts.Any(part => part.Name.EndsWith(ending, StringComparison.OrdinalIgnoreCase));
        if (!Has("workbook.xml"))
        {
            throw Has(".npy") ? NotRead("a NumPy .npz archive", "save one array with numpy.save, dense if it is sparse")
            : Has("content.xml") ? NotRead("an OpenDocument file", SaveAs)
            : Has("workbook.bin") ? NotRead("an .xlsb workbook", SaveAs)
            : Has(".iwa") ? NotRead("a Numbers document", SaveAs)
            : NotRead("a zip archive", Unpack);
        }

        Workbook.RequireSize(parts);
    }
}
