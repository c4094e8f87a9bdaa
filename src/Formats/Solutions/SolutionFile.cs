using System.Text;
using System.Text.Json;

namespace AoiiVerified.Formats;

/// <summary>Tells a solution from a trace or a scenario by how it begins.</summary>
internal static class SolutionFile
{
    private const int Head = 4096;

    // A tool that sorts keys puts "format" after megabytes of controller, so these keys mark a solution too.
    private static readonly string[] OwnKeys = ["controller", "lower", "upper", "lowerCertificate", "upperCertificate"];

    /// <summary>Whether an input that has not yet been read is meant as a solution. It consumes nothing.</summary>
    public static bool Is(TextInput input)
    {
        ReadOnlySpan<byte> head = input.Peek(Head);
        Utf8JsonReader json = new(
            head.StartsWith(Encoding.UTF8.Preamble) ? head[3..] : head,
            isFinalBlock: false,
            new JsonReaderState(new() { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip })
        );
        try
        {
            while (json.Read())
            {
                if (json is { TokenType: JsonTokenType.PropertyName, CurrentDepth: 1 } && json.GetString() is { } key)
                {
                    if (key == "format" || OwnKeys.Contains(key))
                    {
                        return key != "format"
                            || (
                                json.Read()
                                && json.GetString()?.StartsWith("aoii-solution/", StringComparison.Ordinal) == true
                            );
                    }
                }
            }
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            // The reader that is chosen instead says what is wrong.
        }

        return false;
    }
}
