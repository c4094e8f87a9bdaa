using Microsoft.Win32.SafeHandles;
using Spectre.Console;

namespace AoiiVerified.Cli;

/// <summary>Results go to standard output or a file; notes, progress and errors go to standard error.</summary>
internal static class Terminal
{
    public static void Note(string message) => Tell($"note: {message}");

    public static void Warning(string message) => Tell($"warning: {message}");

    public static void Error(string message) => Tell($"error: {message}");

    public static void Tell(string line) => Console.Error.Write(Names.Printable(line) + "\n");

    /// <summary>Writes a result to a file, whole or not at all, or to standard output. A reader that has gone is no error.</summary>
    public static void Write(string? path, Action<TextWriter> write)
    {
        Interruption.Token.ThrowIfCancellationRequested();
        if (path is not (null or "-"))
        {
            Files.WriteWhole(path, write, Interruption.Token);
            return;
        }

        try
        {
            using StreamWriter output = Files.Writer(OpenStandardOutput());
            write(output);
        }
        catch (IOException error) when (IsClosedPipe(error)) { }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"standard output cannot be written: {error.Message}", error);
        }
    }

    /// <summary>Runs <paramref name="work"/>, under a progress bar if standard error is a terminal.</summary>
    public static T WithProgress<T>(string label, double total, Func<IProgress<long>?, T> work)
    {
        if (Console.IsErrorRedirected)
        {
            return work(null);
        }

        IAnsiConsole console = AnsiConsole.Create(
            new AnsiConsoleSettings { Out = new AnsiConsoleOutput(Console.Error), Interactive = InteractionSupport.Yes }
        );
        using CancellationTokenRegistration restore = Interruption.Token.Register(() =>
            Console.Error.Write("\e[?25h\n")
        );
        return console
            .Progress()
            .AutoClear(true)
            .Columns(
                new TaskDescriptionColumn(),
                new ProgressBarColumn(),
                new PercentageColumn(),
                new RemainingTimeColumn()
            )
            .Start(context =>
            {
                ProgressTask bar = context.AddTask(label, maxValue: total);
                long pending = 0;

                // The bar keeps a sample of every increment, so pass on only a thousand of them.
                return work(
                    new Callback<long>(amount =>
                    {
                        if (Interlocked.Add(ref pending, amount) >= total / 1000)
                        {
                            bar.Increment(Interlocked.Exchange(ref pending, 0));
                        }
                    })
                );
            });
    }

    // The console's own stream hides a closed pipe, so a long trace into `head` would never stop.
    private static Stream OpenStandardOutput()
    {
        if (!OperatingSystem.IsWindows() && Console.IsOutputRedirected)
        {
            FileStream pipe = new(new SafeFileHandle(1, ownsHandle: false), FileAccess.Write, 0);
            if (!pipe.CanSeek)
            {
                return pipe;
            }
        }

        return Console.OpenStandardOutput();
    }

    // EPIPE, or ECONNRESET on Linux where the pipe is a socket.
    private static bool IsClosedPipe(IOException error) => error.HResult is 32 or 104;
}

/// <summary>Progress that is reported at once, on the reporting thread.</summary>
internal sealed class Callback<T>(Action<T> report) : IProgress<T>
{
    public void Report(T value) => report(value);
}
