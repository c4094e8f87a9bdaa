using System.Text;

namespace AoiiVerified.Cli;

/// <summary>Results go to standard output or a file; notes, progress and errors go to standard error.</summary>
internal static class Terminal
{
    /// <summary>While this is set, its writers stand in for standard output and standard error.</summary>
    public static (TextWriter Output, TextWriter Errors)? Redirection { get; set; }

    public static void Note(string message) => Tell($"note: {message}");

    public static void Warning(string message) => Tell($"warning: {message}");

    public static void Error(string message) => Tell($"error: {message}");

    /// <summary>Writes a line to standard error, with any control characters in it escaped.</summary>
    public static void Tell(string line) => (Redirection?.Errors ?? Console.Error).Write(Names.Printable(line) + "\n");

    /// <summary>
    /// Writes a result to a file, or to standard output if the path is null or "-". It is not an error if the reader of
    /// a pipe closes it early, as <c>head</c> does.
    /// </summary>
    public static void Write(string? path, Action<TextWriter> write)
    {
        Interruption.Token.ThrowIfCancellationRequested();
        try
        {
            if (path is null or "-")
            {
                WriteStandardOutput(write);
            }
            else
            {
                Files.WriteWhole(path, write, Interruption.Token);
            }
        }
        catch (InputException error) when (error.GetBaseException() is ReaderGoneException) { }
    }

    /// <summary>Runs <paramref name="work"/>, and shows how much of it is done and the time left.</summary>
    public static T WithProgress<T>(string label, double total, Func<IProgress<long>?, T> work) =>
        Redirection is not null || Console.IsErrorRedirected
            ? ProgressDisplay.InLog(label, total, work)
            : ProgressDisplay.AsBar(label, total, work);

    /// <summary>All text is UTF-8 whatever the locale, except on a Windows console, which takes UTF-16.</summary>
    public static void ChooseEncodings()
    {
        if (!OperatingSystem.IsWindows())
        {
            Console.OutputEncoding = new UTF8Encoding(false);
            return;
        }

        // Choosing UTF-8 would change the console's code page for later programs too. Choosing UTF-16 does not.
        Console.OutputEncoding = new UnicodeEncoding(bigEndian: false, byteOrderMark: false);
        if (Console.IsOutputRedirected)
        {
            Console.SetOut(new StreamWriter(Console.OpenStandardOutput()) { AutoFlush = true });
        }

        if (Console.IsErrorRedirected)
        {
            Console.SetError(new StreamWriter(Console.OpenStandardError()) { AutoFlush = true });
        }
    }

    private static void WriteStandardOutput(Action<TextWriter> write)
    {
        if (Redirection is { } redirection)
        {
            write(redirection.Output);
            return;
        }

        try
        {
            using StreamWriter output =
                OperatingSystem.IsWindows() && !Console.IsOutputRedirected
                    ? new(Console.OpenStandardOutput(), Console.OutputEncoding) { NewLine = "\n" }
                    : Files.Writer(HandleStream.Inherited(1));
            write(output);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"standard output cannot be written: {error.Message}", error);
        }
    }
}
