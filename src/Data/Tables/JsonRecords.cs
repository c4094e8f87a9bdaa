using System.Text.Json;
using System.Text.RegularExpressions;

namespace AoiiVerified.Data;

/// <summary>
/// Reads JSON Lines, or one JSON array of objects, as the rows of a table. A nested key becomes a column such as "a.b".
/// </summary>
internal static partial class JsonRecords
{
    /// <summary>Whether the text starts as a JSON object does, or an array of objects.</summary>
    public static bool Start(string text) => Opening().IsMatch(text);

    public static bool IsComment(string line) => line.AsSpan().Trim() is [] or ['#', ..] or ['/', '/', ..];

    /// <summary>
    /// Each object's values by key, with its line. In an array, the object's position serves as its line.
    /// </summary>
    public static IEnumerable<(long Line, Dictionary<string, string> Values)> Read(TextInput input, bool isArray)
    {
        input.Rewind();
        return isArray
            ? Json.Read($"{{\"rows\": {input.ReadToEnd()}}}", root => Objects(root.GetProperty("rows")).ToList())
                .Select((values, position) => (position + 1L, values))
            : input
                .Lines()
                .Where(line => !IsComment(line))
                .Select(line => (input.Line, InputException.At($"line {input.Line}", () => Json.Read(line, Flatten))));
    }

    private static IEnumerable<Dictionary<string, string>> Objects(JsonElement value) =>
        value.ValueKind == JsonValueKind.Array ? value.EnumerateArray().SelectMany(Objects) : [Flatten(value)];

    private static Dictionary<string, string> Flatten(JsonElement row)
    {
        Dictionary<string, string> values = [];
        Add("", Json.Object(row));
        return values;

        void Add(string prefix, JsonElement owner)
        {
            foreach (JsonProperty member in owner.EnumerateObject())
            {
                JsonElement value = member.Value;
                value = value.ValueKind == JsonValueKind.Array && value.GetArrayLength() == 1 ? value[0] : value;
                if (value.ValueKind == JsonValueKind.Object)
                {
                    Add($"{prefix}{member.Name}.", value);
                }
                else
                {
                    values[prefix + member.Name] =
                        Json.IsNothing(value) ? ""
                        : value.ValueKind == JsonValueKind.String ? value.GetString()!.Trim()
                        : value.GetRawText();
                }
            }
        }
    }

    [GeneratedRegex("""^[\s\[]*\{\s*["}]""")]
    private static partial Regex Opening();
}
