using System.Runtime.CompilerServices;
using System.Text;

namespace DataTests;

/// <summary>The files in tests/inputs, and text as a pipe would deliver it.</summary>
internal static class Samples
{
    public static byte[] Bytes(string path) => File.ReadAllBytes(Path.Combine(Here(), "..", "inputs", path));

    public static byte[] Utf8(string text) => Encoding.UTF8.GetBytes(text);

    public static TextInput Piped(byte[] bytes, string name = "file") =>
        new(new ResumedStream(bytes, Stream.Null), name);

    public static void Refused(string cause, Func<object> read) =>
        Assert.Contains(cause, Assert.Throws<InputException>(read).Message, StringComparison.Ordinal);

    private static string Here([CallerFilePath] string path = "") => Path.GetDirectoryName(path)!;
}
