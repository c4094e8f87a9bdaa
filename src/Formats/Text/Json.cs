using System.Text.Json;
using System.Text.RegularExpressions;
using Fractions;

namespace AoiiVerified.Formats;

/// <summary>
/// Reads the values in this project's JSON files. It also accepts the looser spellings that Python, MATLAB, R and
/// people write, which docs/formats.md lists.
/// </summary>
internal static partial class Json
{
    private static readonly JsonDocumentOptions Tolerant = new()
    {
        AllowTrailingCommas = true,
        AllowDuplicateProperties = false,
        CommentHandling = JsonCommentHandling.Skip,
        MaxDepth = Limits.Nesting,
    };

    /// <summary>Parses one object and hands it to <paramref name="read"/>.</summary>
    public static T Read<T>(string text, Func<JsonElement, T> read)
    {
        // Python and printf write NaN and infinity without quotes, which JSON forbids. They are quoted here, so that
        // they are reported as wrong answers and not as a broken file.
        if (
            text.Contains("nan", StringComparison.OrdinalIgnoreCase)
            || text.Contains("inf", StringComparison.OrdinalIgnoreCase)
        )
        {
            text = BareNonFinite()
                .Replace(text, match => match.Value[0] is '"' or '/' ? match.Value : $"\"{match.Value}\"");
        }

        try
        {
            using JsonDocument document = JsonDocument.Parse(text, Tolerant);
            return read(Object(document.RootElement));
        }
        catch (JsonException error)
        {
            string line = text.Contains('\n') ? $"line {error.LineNumber + 1}, " : "";
            string place = error.LineNumber is null ? "" : $" at {line}column {error.BytePositionInLine + 1}";
            throw new InputException($"not valid JSON{place}: {Explain(error, text)}", error);
        }
        catch (InvalidOperationException error)
            when (error.Source?.StartsWith("System.Text.Json", StringComparison.Ordinal) == true)
        {
            throw new InputException("not valid JSON: a \\u escape is half of a character", error);
        }
    }

    public static JsonElement Object(JsonElement value) =>
        value.ValueKind == JsonValueKind.Object ? value : throw Expected("an object in { }", value);

    /// <summary>The items of an array. MATLAB writes an array of one item as the item alone.</summary>
    public static JsonElement[] Items(JsonElement value) =>
        value.ValueKind == JsonValueKind.Array ? [.. value.EnumerateArray()] : [value];

    /// <summary>The rows of a matrix. MATLAB writes a matrix of one row as the row alone.</summary>
    public static JsonElement[] Rows(JsonElement value) =>
        Items(value) is [{ ValueKind: not (JsonValueKind.Array or JsonValueKind.Object) }, ..] ? [value] : Items(value);

    /// <summary>Whether a value is null. MATLAB writes null as [], and R's jsonlite as {}.</summary>
    public static bool IsNothing(JsonElement value) =>
        value.ValueKind == JsonValueKind.Null
        || (value.ValueKind == JsonValueKind.Array && value.GetArrayLength() == 0)
        || (value.ValueKind == JsonValueKind.Object && value.GetPropertyCount() == 0);

    /// <summary>Reads the value of a key, and names the key in any error.</summary>
    public static T Required<T>(JsonElement owner, string key, Func<JsonElement, T> read) =>
        owner.TryGetProperty(key, out JsonElement value)
            ? InputException.At($"\"{key}\"", () => read(value))
            : throw new InputException($"\"{key}\" is missing");

    public static T Optional<T>(JsonElement owner, string key, Func<JsonElement, T> read, T otherwise) =>
        owner.TryGetProperty(key, out JsonElement value) && !IsNothing(value) ? Required(owner, key, read) : otherwise;

    public static void RequireKnownKeys(JsonElement owner, params string[] known)
    {
        foreach (JsonProperty property in Object(owner).EnumerateObject())
        {
            if (!known.Contains(property.Name))
            {
                throw Names.Unknown("key", property.Name, known);
            }
        }
    }

    public static void RequireFormat(JsonElement owner, string format)
    {
        string found = Optional(owner, "format", Name, "");
        if (found != format)
        {
            throw new InputException(
                found.Length == 0
                    ? $"\"format\" is missing; it must be \"{format}\""
                    : $"\"format\" is {Names.Quote(found)}, but \"{format}\" is needed here"
            );
        }
    }

    /// <summary>A name. Numbers and booleans serve too, and 1.0 is the same name as 1.</summary>
    public static string Name(JsonElement value) =>
        value.ValueKind switch
        {
            JsonValueKind.String => value.GetString()!,
            JsonValueKind.Number => value.TryGetInt64(out _) ? value.GetRawText() : Numbers.Shortest(value.GetDouble()),
            JsonValueKind.True or JsonValueKind.False => value.GetRawText(),
            JsonValueKind.Array when value.GetArrayLength() == 1 => Name(value[0]),
            _ => throw Expected("a name", value),
        };

    /// <summary>A number as an exact fraction. It may be a string such as "1/3".</summary>
    public static Fraction Exact(JsonElement value) =>
        value.ValueKind switch
        {
            JsonValueKind.Number => value.TryGetInt32(out int whole) ? whole : Numbers.ParseExact(value.GetRawText()),
            JsonValueKind.String => Numbers.ParseExact(value.GetString()!),
            JsonValueKind.Array when value.GetArrayLength() == 1 => Exact(value[0]),
            _ => throw Expected("a number", value),
        };

    public static int Whole(JsonElement value) =>
        Exact(value) is var number && number.Denominator.IsOne && number >= 0 && number <= int.MaxValue
            ? (int)number.Numerator
            : throw Expected("a whole number from 0 to 2,147,483,647", value);

    public static bool Boolean(JsonElement value) =>
        value.ValueKind switch
        {
            JsonValueKind.True or JsonValueKind.False => value.GetBoolean(),
            JsonValueKind.Array when value.GetArrayLength() == 1 => Boolean(value[0]),
            _ => throw Expected("true or false", value),
        };

    /// <summary>A number that a program computed, so it may be NaN or infinite. MATLAB writes both as null.</summary>
    public static double Computed(JsonElement value) =>
        value.ValueKind switch
        {
            JsonValueKind.Number => value.GetDouble(),
            JsonValueKind.Null => double.NaN,
            JsonValueKind.Array when value.GetArrayLength() == 1 => Computed(value[0]),
            JsonValueKind.String => value.GetString()! switch
            {
                "NA" or "NaN" or "-NaN" or "nan" or "-nan" => double.NaN,
                "Infinity" or "Inf" or "inf" => double.PositiveInfinity,
                "-Infinity" or "-Inf" or "-inf" => double.NegativeInfinity,
                string text => Numbers.ParseRounded(text),
            },
            _ => throw Expected("a number", value),
        };

    private static InputException Expected(string what, JsonElement found)
    {
        bool isText = found.ValueKind == JsonValueKind.String;
        string shown = isText ? Names.Quote(found.GetString()!) : Names.Quote(found.GetRawText())[1..^1];
        return new InputException($"expected {what}, found {shown}");
    }

    private static string Explain(JsonException error, string text) =>
        error.Message switch
        {
            _ when string.IsNullOrWhiteSpace(text) => "it is empty",
            string message when message.Contains("maximum configured depth", StringComparison.Ordinal) =>
                $"brackets nest past the limit of {Limits.Nesting}",
            string message => Names.Printable(message[..Math.Min(message.Length, 200)].Split(" LineNumber:")[0]),
        };

    // Strings and comments are matched too, so that a NaN inside one is passed over.
    [GeneratedRegex(
        """
            "(?:[^"\\]|\\.)*"|//[^\n]*|/\*(?s:.*?)\*/|-?(?:NaN|nan|Infinity|Inf|inf)
            """,
        RegexOptions.NonBacktracking
    )]
    private static partial Regex BareNonFinite();
}
