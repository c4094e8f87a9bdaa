using System.Text;
using System.Text.Json;

namespace AoiiVerified.Formats;

/// <summary>Finds the "format" that a JSON file declares, so that the right reader can be chosen for it.</summary>
internal static class DeclaredFormat
{
    /// <summary>
    /// Whether the first object of an unread input declares this format, in any version. It consumes nothing. A tool
    /// that sorts keys may put megabytes before "format", so it looks further until it finds that or the object ends.
    /// Any of <paramref name="ownKeys"/> counts too, so that a file with no "format" gets the right complaint.
    /// </summary>
    public static bool Is(TextInput input, string format, params string[] ownKeys)
    {
        for (int length = 4096; ; length *= 4)
        {
            ReadOnlySpan<byte> head = input.Peek(length);
            if (Find(head, format, ownKeys) is { } found)
            {
                return found.StartsWith(format[..(format.IndexOf('/') + 1)], StringComparison.Ordinal);
            }

            if (head.Length < length || length >= Limits.TextBytes)
            {
                return false;
            }
        }
    }

    /// <summary>The format, or "" if there is none, or null if more of the file is needed to tell.</summary>
    private static string? Find(ReadOnlySpan<byte> head, string format, string[] ownKeys)
    {
        Utf8JsonReader json = new(
            head.StartsWith(Encoding.UTF8.Preamble) ? head[3..] : head,
            isFinalBlock: false,
            new JsonReaderState(new() { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip })
        );
        try
        {
            while (json.Read())
            {
                if (json.CurrentDepth == 0 && json.TokenType != JsonTokenType.StartObject)
                {
                    return "";
                }

                string? key = json is { TokenType: JsonTokenType.PropertyName, CurrentDepth: 1 }
                    ? json.GetString()
                    : null;
                if (ownKeys.Contains(key))
                {
                    return format;
                }

                if (key == "format")
                {
                    // R's jsonlite puts a lone value in a list.
                    bool hasValue = json.Read() && (json.TokenType != JsonTokenType.StartArray || json.Read());
                    return hasValue ? json.GetString() ?? "" : null;
                }
            }

            return null;
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            return ""; // The reader that is chosen instead says what is wrong.
        }
    }
}
