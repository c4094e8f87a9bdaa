using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using Fractions;

namespace AoiiVerified.Formats;

/// <summary>Writes JSON for people to read, with each row of a matrix on one line.</summary>
internal static class JsonText
{
    private static readonly JsonWriterOptions Readable = new()
    {
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    /// <summary>One line, with a space after each comma and colon.</summary>
    public static string OneLine(Action<Utf8JsonWriter> write) => Space(write, []).ToString();

    /// <summary>A file with one member of the outer object on each line.</summary>
    /// <param name="write">Writes the object.</param>
    /// <param name="listed">Paths, such as "layers.weights", of other containers that get one item on a line.</param>
    public static string Indented(Action<Utf8JsonWriter> write, params string[] listed) =>
        IndentedInPieces(write, listed).ToString();

    /// <summary>The text of <see cref="Indented"/>, not joined into one string, to save memory.</summary>
    public static StringBuilder IndentedInPieces(Action<Utf8JsonWriter> write, params string[] listed) =>
        Space(write, ["", .. listed]).Append('\n');

    /// <summary>Writes the shortest decimal that reads back as <paramref name="value"/>.</summary>
    public static void WriteShortest(this Utf8JsonWriter json, double value)
    {
        // This gives the same text as Numbers.Shortest, without allocating a string for every number.
        Span<byte> text = stackalloc byte[32];
        value.TryFormat(text, out int length, "R", CultureInfo.InvariantCulture);
        text.Replace((byte)'E', (byte)'e');
        json.WriteRawValue(text[..length], skipInputValidation: true);
    }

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
    private static StringBuilder Space(Action<Utf8JsonWriter> write, string[] listed)
    {
        Spacer spacer = new(listed);
        using (Utf8JsonWriter json = new(spacer, Readable))
        {
            write(json);
        }

        return spacer.Text;
    }

    /// <summary>
    /// Receives compact JSON from a <see cref="Utf8JsonWriter"/>, and adds spaces and line breaks. It relies on the
    /// writer never splitting a token between two calls.
    /// </summary>
    private sealed class Spacer(string[] listed) : IBufferWriter<byte>
    {
        private static readonly SearchValues<char> Punctuation = SearchValues.Create("{}[],:");

        // The objects and arrays that are open. One that is listed has each item on a line of its own.
        private readonly Stack<(string Path, bool IsListed)> open = new();
        private byte[] buffer = [];
        private char[] letters = [];
        private string key = "";
        private char previous;
        private int indent;

        public StringBuilder Text { get; } = new();

        public Memory<byte> GetMemory(int sizeHint = 0) =>
            buffer = buffer.Length > sizeHint ? buffer : new byte[sizeHint + 1];

        public Span<byte> GetSpan(int sizeHint = 0) => GetMemory(sizeHint).Span;

        public void Advance(int count)
        {
            letters = letters.Length >= count ? letters : new char[buffer.Length];
            ReadOnlySpan<char> rest = letters.AsSpan(0, Encoding.UTF8.GetChars(buffer, 0, count, letters, 0));
            for (int length; !rest.IsEmpty; rest = rest[length..])
            {
                length = TokenLength(rest);
                Append(rest[..length]);
                previous = rest[0];
            }
        }

        private static int TokenLength(ReadOnlySpan<char> text)
        {
            if (text[0] != '"')
            {
                return text.IndexOfAny(Punctuation) is >= 0 and int end ? Math.Max(1, end) : text.Length;
            }

            int at = 1;
            while (text[at] != '"')
            {
                at += text[at] == '\\' ? 2 : 1;
            }

            return at + 1;
        }

        private void Append(ReadOnlySpan<char> token)
        {
            (string path, bool isListed) = open.Count > 0 ? open.Peek() : ("", false);
            bool closes = token is "}" or "]";
            indent -= closes && isListed ? 2 : 0;
            bool afterOpening = previous is '{' or '[';
            bool firstItem = afterOpening && !closes;
            bool endOfItems = closes && !afterOpening;
            if (isListed && (previous == ',' || firstItem || endOfItems))
            {
                Text.Append('\n').Append(' ', indent);
            }
            else if (previous is ',' or ':')
            {
                Text.Append(' ');
            }

            Text.Append(token);
            if (closes)
            {
                open.Pop();
            }
            else if (token is "{" or "[")
            {
                bool keyed = listed.Length > 0 && previous == ':';
                path = keyed ? $"{path}.{key}".TrimStart('.') : path;
                open.Push((path, (keyed || open.Count == 0) && listed.Contains(path)));
                indent += open.Peek().IsListed ? 2 : 0;
            }
            else if (token[0] == '"' && listed.Length > 0)
            {
                key = token[1..^1].ToString();
            }
        }
    }
}
