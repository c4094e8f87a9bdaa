using System.Text;
using System.Text.Unicode;

namespace AoiiVerified.Formats;

/// <summary>
/// Reads a user's file or pipe as lines of text. Every reader goes through this class, so all of them accept the same
/// encodings and line ends, and limit a line's length alike.
/// </summary>
internal sealed class TextInput : IDisposable
{
    private readonly Action<string>? note;
    private Encoding? encoding;

    // The input as it came, and the same input as UTF-8. They are one stream unless it must be transcoded.
    private Stream bytes;
    private Stream stream;

    // The bytes that have been fetched but not yet returned are buffer[start..end].
    private byte[] buffer = new byte[1 << 16];
    private int start;
    private int end;
    private bool afterCarriageReturn;
    private bool detected;
    private bool legacyNoted;

    /// <summary>Reads <paramref name="stream"/>, and closes it when disposed.</summary>
    /// <param name="stream">The bytes.</param>
    /// <param name="name">What messages call the input.</param>
    /// <param name="note">Told when a code page had to be assumed.</param>
    /// <param name="encoding">The encoding of a file that has no byte-order mark, if the user gave one.</param>
    public TextInput(Stream stream, string name, Action<string>? note = null, Encoding? encoding = null)
    {
        this.stream = bytes = stream;
        this.note = note;
        this.encoding = encoding;
        Name = name;
    }

    public string Name { get; }

    /// <summary>The number of the line last read, from 1.</summary>
    public long Line { get; private set; }

    /// <summary>The input's name and the line last read, for the start of a message.</summary>
    public string Place => $"{Name}, line {Line}";

    /// <summary>Opens a file, or standard input for "-".</summary>
    public static TextInput Open(string path, Action<string>? note = null, Encoding? encoding = null)
    {
        if (path == "-")
        {
            return new TextInput(HandleStream.StandardInput(), "standard input", note, encoding);
        }

        try
        {
            return new TextInput(Files.OpenToRead(path), path, note, encoding);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException($"{path}: cannot be read: {Files.Reason(path, error)}", error);
        }
    }

    public static TextInput FromText(string text, string name) =>
        new(new MemoryStream(Encoding.UTF8.GetBytes(text)), name);

    /// <summary>
    /// Up to <paramref name="count"/> of the first bytes, which stay unread. Call it before reading any line.
    /// </summary>
    public ReadOnlySpan<byte> PeekBytes(int count)
    {
        while (end < count && Fill()) { }

        return buffer.AsSpan(0, Math.Min(end, count));
    }

    /// <summary>As <see cref="PeekBytes"/>, but in UTF-8 whatever the file's encoding.</summary>
    public ReadOnlySpan<byte> Peek(int count)
    {
        DetectEncoding();
        return PeekBytes(count);
    }

    /// <summary>
    /// Goes back to the start, and returns the raw bytes for readers of binary files. The first call must come before
    /// any line is read, because it copies a pipe to a stream that can seek.
    /// </summary>
    public Stream Rewind()
    {
        if (!bytes.CanSeek)
        {
            try
            {
                // After a Peek the bytes have been transcoded to UTF-8, so they must not be transcoded again.
                using ResumedStream pipe = new(buffer[..end], stream);
                (bytes, encoding) = (TemporaryFile.Copy(pipe), detected ? null : encoding);
            }
            catch (Exception error)
                when (error is IOException or UnauthorizedAccessException or DecoderFallbackException)
            {
                throw new InputException($"{Name}: cannot be copied to a temporary file: {error.Message}", error);
            }
        }

        bytes.Position = 0;
        (stream, start, end, afterCarriageReturn, detected, Line) = (bytes, 0, 0, false, false, 0);
        return bytes;
    }

    /// <summary>The lines that are left.</summary>
    public IEnumerable<string> Lines()
    {
        while (ReadLine() is { } line)
        {
            yield return line;
        }
    }

    /// <summary>The next line without its ending, or null at the end.</summary>
    public string? ReadLine()
    {
        DetectEncoding();
        if (afterCarriageReturn && (start < end || Fill()) && buffer[start] == '\n')
        {
            start++;
        }

        int length = 0;
        while (true)
        {
            int found = buffer.AsSpan(start + length, end - start - length).IndexOfAny((byte)'\n', (byte)'\r');
            length = found < 0 ? end - start : length + found;
            if (length > Limits.TextBytes)
            {
                throw new InputException(
                    $"{Name}, line {Line + 1}: the line is past the limit of {Limits.TextBytes >> 20} MiB; "
                        + "use fewer states or a lower cap"
                );
            }

            if (found < 0 && Fill())
            {
                continue;
            }

            if (found < 0 && length == 0)
            {
                return null;
            }

            Line++;
            string line = Decode(buffer.AsSpan(start, length));
            afterCarriageReturn = found >= 0 && buffer[start + length] == '\r';
            start += length + (found >= 0 ? 1 : 0);
            return line;
        }
    }

    /// <summary>All the remaining text, with "\n" for every line end.</summary>
    public string ReadToEnd(int most = Limits.TextBytes)
    {
        StringBuilder text = new();
        while (ReadLine() is { } line)
        {
            if (text.Append(line).Append('\n').Length > most)
            {
                throw new InputException(
                    $"{Name}: the file is past the limit of {most >> 20} MiB; use fewer states, or sparse rows"
                );
            }
        }

        return text.ToString();
    }

    public void Dispose() => stream.Dispose();

    /// <summary>Fetches more bytes, making room for them if need be. Returns false at the end of the input.</summary>
    private bool Fill()
    {
        if (end == buffer.Length)
        {
            byte[] target =
                start > buffer.Length / 2 ? buffer : new byte[Math.Min(buffer.Length, Limits.TextBytes) * 2];
            buffer.AsSpan(start, end - start).CopyTo(target);
            (buffer, start, end) = (target, 0, end - start);
        }

        try
        {
            int read = stream.Read(buffer, end, buffer.Length - end);
            end += read;
            return read > 0;
        }
        catch (Exception error) when (error is IOException or DecoderFallbackException)
        {
            throw new InputException($"{Name}, near line {Line + 1}: cannot be read: {error.Message}", error);
        }
    }

    /// <summary>
    /// Recognises UTF-16 and UTF-32 by a byte-order mark, or else by where the first character has its zero bytes. That
    /// works because these files start with an ASCII character.
    /// </summary>
    private void DetectEncoding()
    {
        if (detected)
        {
            return;
        }

        detected = true;
        Encoding? found = PeekBytes(4) switch
        {
            [0xEF, 0xBB, 0xBF, ..] => null,
            [0xFF, 0xFE, 0, 0, ..] or [not 0, 0, 0, 0, ..] => new UTF32Encoding(false, false, true),
            [0, 0, 0xFE, 0xFF, ..] or [0, 0, 0, not 0, ..] => new UTF32Encoding(true, false, true),
            [0xFF, 0xFE, ..] or [not 0, 0, ..] => new UnicodeEncoding(false, false, true),
            [0xFE, 0xFF, ..] or [0, not 0, ..] => new UnicodeEncoding(true, false, true),
            _ => encoding,
        };
        if (found is not null)
        {
            stream = Encoding.CreateTranscodingStream(new ResumedStream(buffer[..end], stream), found, Encoding.UTF8);
            end = 0;
        }
    }

    private string Decode(ReadOnlySpan<byte> line)
    {
        if (line.Contains((byte)0))
        {
            throw new InputException(
                $"{Place}: this is not text (it holds a NUL byte); save it as plain text in UTF-8"
            );
        }

        // Files joined end to end have a byte-order mark on later lines too.
        line = line.StartsWith(Encoding.UTF8.Preamble) ? line[3..] : line;
        if (Utf8.IsValid(line))
        {
            return Encoding.UTF8.GetString(line);
        }

        if (!legacyNoted)
        {
            legacyNoted = true;
            note?.Invoke($"{Place}: not UTF-8, so read as Windows-1252; if names look wrong, save the file as UTF-8");
        }

        return CodePagesEncodingProvider.Instance.GetEncoding(1252)!.GetString(line);
    }
}
