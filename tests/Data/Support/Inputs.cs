using System.Runtime.CompilerServices;
using System.Text;

namespace DataTests;

/// <summary>Bytes for a reader to read, and assertions on what it says about them.</summary>
internal static class Inputs
{
    /// <summary>The paper's four-state example.</summary>
    public static Scenario FourStates => Scenario.Load(Repository("examples/scenarios/four-states.json"));

    /// <summary>The full path of a file in the repository.</summary>
    public static string Repository(string path) => Path.GetFullPath(Path.Combine(Here(), "..", "..", "..", path));

    /// <summary>The contents of a file in tests/inputs.</summary>
    public static byte[] Bytes(string path) => File.ReadAllBytes(Repository($"tests/inputs/{path}"));

    public static byte[] Utf8(string text) => Encoding.UTF8.GetBytes(text);

    /// <summary>The text in each Unicode encoding and with each line end, with and without a byte-order mark.</summary>
    public static IEnumerable<byte[]> InEveryEncoding(string text, bool doubleSpacedToo = true) =>
        from encoding in new[] { Encoding.UTF8, Encoding.Unicode, Encoding.BigEndianUnicode, Encoding.UTF32 }
        from ending in (string[])["\n", "\r\n", "\r", "\n\n"]
        where doubleSpacedToo || ending != "\n\n"
        let bytes = encoding.GetBytes(text.Replace("\n", ending, StringComparison.Ordinal))
        from mark in new[] { [], encoding.GetPreamble() }
        select (byte[])[.. mark, .. bytes];

    /// <summary>An input called "file" that cannot seek, as a pipe cannot.</summary>
    public static TextInput Piped(byte[] bytes) => new(new ResumedStream(bytes, Stream.Null), "file");

    /// <summary>An input called "file" that can seek, as a file on disk can.</summary>
    public static TextInput Seekable(byte[] bytes, Action<string>? note = null) =>
        new(new MemoryStream(bytes), "file", note);

    /// <summary>Asserts that a text has the expected words. A failure prints the whole text.</summary>
    public static void Says(string expected, string said) =>
        Assert.True(said.Contains(expected, StringComparison.Ordinal), $"\"{expected}\" is not in: {said}");

    /// <summary>Asserts that the input is refused, with a message that has the given words.</summary>
    public static void Refused(string cause, Func<object> read) =>
        Says(cause, Assert.Throws<InputException>(read).Message);

    private static string Here([CallerFilePath] string path = "") => Path.GetDirectoryName(path)!;
}
