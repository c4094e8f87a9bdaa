using System.Globalization;
using System.Text;
using AoiiVerified.Data;
using Fractions;

namespace AoiiVerified.Cli;

/// <summary>A command that makes a scenario from a user's own file.</summary>
internal abstract class DataCommand(string name, string summary, string example) : AoiiCommand(name, summary, example)
{
    protected Option<string?> Success { get; } =
        Text("--success", "RHO", "The probability that a reading arrives. The default is 1.");

    protected Option<string?> CodePage { get; } =
        Text("--encoding", "NAME", "The file's code page, such as windows-1251, if it is not Unicode.");

    protected int Convert(ParseResult call, string path, Func<TextInput, Fraction, Scenario> read)
    {
        Fraction success = Exact(call, Success) ?? Fraction.One;
        Scenario.RequireSuccess(success);
        using TextInput input = TextInput.Open(
            path,
            Terminal.Note,
            call.GetValue(CodePage) is { } encoding ? FindEncoding(encoding) : null
        );
        string json = read(input, success).ToJson();
        Write(call, output => output.Write(json));
        return Exit.Success;
    }

    private static Encoding FindEncoding(string name)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        try
        {
            return int.TryParse(
                name.Replace("cp", "", StringComparison.OrdinalIgnoreCase),
                NumberStyles.None,
                CultureInfo.InvariantCulture,
                out int page
            )
                ? Encoding.GetEncoding(page, EncoderFallback.ExceptionFallback, DecoderFallback.ExceptionFallback)
                : Encoding.GetEncoding(name, EncoderFallback.ExceptionFallback, DecoderFallback.ExceptionFallback);
        }
        catch (Exception error) when (error is ArgumentException or NotSupportedException)
        {
            throw new InputException(
                $"--encoding: {Names.Quote(name)} is not a known encoding; try a name such as windows-1252 or shift_jis",
                error
            );
        }
    }
}
