using System.Globalization;
using System.Text;
using AoiiVerified.Data;
using Fractions;

namespace AoiiVerified.Cli;

/// <summary>What <c>fit</c> and <c>import</c> share. Both make a scenario from a user's own file.</summary>
internal abstract class DataCommand(string name, string summary, string example) : AoiiCommand(name, summary, example)
{
    protected Option<string?> Success { get; } =
        Text("--success", "RHO", "The probability that a reading arrives. The default is 1.");

    protected Option<string?> CodePage { get; } =
        Text("--encoding", "NAME", "The file's code page, such as windows-1251, if it is not Unicode.");

    protected Option<string?> Sheet { get; } = Text("--sheet", "NAME", "The sheet to read, if a workbook has several.");

    /// <summary>The value of --success.</summary>
    protected Fraction Rho(ParseResult call)
    {
        Fraction success = Exact(call, Success) ?? Fraction.One;
        Scenario.RequireSuccess(success);
        return success;
    }

    protected TextInput Open(ParseResult call, Argument<string> file) =>
        TextInput.Open(
            call.GetRequiredValue(file),
            Terminal.Note,
            call.GetValue(CodePage) is { } encoding ? FindEncoding(encoding) : null
        );

    /// <summary>
    /// Writes the scenario file in pieces, since a large matrix's text would take much memory to copy.
    /// </summary>
    protected void Write(ParseResult call, Scenario scenario)
    {
        StringBuilder json = ScenarioWriter.InPieces(scenario);
        long bytes = 0;
        foreach (ReadOnlyMemory<char> piece in json.GetChunks())
        {
            bytes += Encoding.UTF8.GetByteCount(piece.Span);
        }

        Limits.Require(bytes, Limits.TextBytes, "bytes in the scenario file", "use fewer states");
        Write(call, output => output.Write(json));
    }

    /// <summary>An encoding by name or by code page, such as shift_jis, cp1251 or 1251.</summary>
    private static Encoding FindEncoding(string name)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        try
        {
            string digits = name.Replace("cp", "", StringComparison.OrdinalIgnoreCase);
            return int.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out int page)
                ? Encoding.GetEncoding(page, EncoderFallback.ExceptionFallback, DecoderFallback.ExceptionFallback)
                : Encoding.GetEncoding(name, EncoderFallback.ExceptionFallback, DecoderFallback.ExceptionFallback);
        }
        catch (Exception error) when (error is ArgumentException or NotSupportedException)
        {
            throw new InputException(
                $"--encoding: {Names.Quote(name)} is not a known encoding; "
                    + "try a name such as windows-1252 or shift_jis",
                error
            );
        }
    }
}
