using System.Buffers;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using Fractions;

namespace AoiiVerified.Formats;

/// <summary>Writes JSON with <see cref="Utf8JsonWriter"/>, spaced so that a matrix keeps one row on a line.</summary>
internal static class JsonText
{
    private static readonly JsonWriterOptions Readable = new()
    {
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    /// <summary>One line, with a space after each comma and colon.</summary>
    public static string OneLine(Action<Utf8JsonWriter> write) => Space(write, []);

    /// <summary>A file with one member of the outer object on each line.</summary>
    /// <param name="write">Writes the object.</param>
    /// <param name="listed">Paths, such as "layers.weights", of other containers that get one item on a line.</param>
    public static string Indented(Action<Utf8JsonWriter> write, params string[] listed) =>
        Space(write, ["", .. listed]) + "\n";

    /// <summary>Writes the shortest decimal that reads back as <paramref name="value"/>.</summary>
    public static void WriteShortest(this Utf8JsonWriter json, double value) =>
        json.WriteRawValue(Numbers.Shortest(value), skipInputValidation: true);

    /// <summary>Writes a fraction as a string such as "37/70", unless it is whole.</summary>
    public static void WriteExact(this Utf8JsonWriter json, Fraction value)
    {
        if (value.Denominator.IsOne)
        {
            json.WriteRawValue(Numbers.Ratio(value), skipInputValidation: true);
        }
        else
        {
            json.WriteStringValue(Numbers.Ratio(value));
        }
    }

    /// <summary>Writes a key, and returns the writer for its value.</summary>
    public static Utf8JsonWriter Key(this Utf8JsonWriter json, string key)
    {
        json.WritePropertyName(key);
        return json;
    }

    public static void WriteArray<T>(this Utf8JsonWriter json, IEnumerable<T> items, Action<T> write)
    {
        json.WriteStartArray();
        foreach (T item in items)
        {
            write(item);
        }

        json.WriteEndArray();
    }

    public static void WriteObject(this Utf8JsonWriter json, Action members)
    {
        json.WriteStartObject();
        members();
        json.WriteEndObject();
    }

    // The writer's own indenting would put every number of a matrix on a line of its own.
    private static string Space(Action<Utf8JsonWriter> write, string[] listed)
    {
        ArrayBufferWriter<byte> compact = new();
        using (Utf8JsonWriter json = new(compact, Readable))
        {
            write(json);
        }

        string text = Encoding.UTF8.GetString(compact.WrittenSpan);
        StringBuilder spaced = new(text.Length * 3 / 2);
        Stack<(string Path, bool IsListed)> open = new();
        (int indent, Range quoted) = (0, ..0);
        for (int at = 0; at < text.Length; at++)
        {
            switch (text[at])
            {
                case '"':
                    int start = at++;
                    while (text[at] != '"')
                    {
                        at += text[at] == '\\' ? 2 : 1;
                    }

                    quoted = (start + 1)..at;
                    spaced.Append(text, start, at + 1 - start);
                    break;
                case '{' or '[':
                    bool keyed = listed.Length > 0 && at > 0 && text[at - 1] == ':';
                    string outer = at == 0 ? "" : open.Peek().Path;
                    string path = keyed ? $"{outer}.{text[quoted]}".TrimStart('.') : outer;
                    bool isListed = (keyed || at == 0) && listed.Contains(path) && text[at + 1] is not ('}' or ']');
                    open.Push((path, isListed));
                    spaced.Append(text[at]);
                    Break(isListed, +2);
                    break;
                case '}' or ']':
                    Break(open.Pop().IsListed, -2);
                    spaced.Append(text[at]);
                    break;
                case ',' when open.Peek().IsListed:
                    spaced.Append(',');
                    Break(true, 0);
                    break;
                case ',' or ':':
                    spaced.Append(text[at]).Append(' ');
                    break;
                default:
                    spaced.Append(text[at]);
                    break;
            }
        }

        return spaced.ToString();

        void Break(bool wanted, int change)
        {
            if (wanted)
            {
                indent += change;
                spaced.Append('\n').Append(' ', indent);
            }
        }
    }
}
