using System.Runtime.InteropServices;

namespace AoiiVerified.Cli;

/// <summary>
/// Handles Ctrl-C and termination signals. It runs the clean-ups registered on <see cref="Token"/>, such as deleting a
/// half-written file, and then lets the signal end the process.
/// </summary>
internal sealed class Interruption : IDisposable
{
    /// <summary>128 + SIGINT, which is what a shell reports for a program ended by Ctrl-C.</summary>
    public const int Status = 130;

    private static readonly CancellationTokenSource Source = new();
    private static readonly Lock CleaningUp = new();
    private static CancellationTokenSource? deferredTo;

    private readonly PosixSignalRegistration[] handlers =
    [
        .. new[] { PosixSignal.SIGINT, PosixSignal.SIGTERM, PosixSignal.SIGHUP }.Select(signal =>
            PosixSignalRegistration.Create(signal, Handle)
        ),
    ];

    public static CancellationToken Token => Source.Token;

    /// <summary>
    /// Lets a command stop early and still save its result. Until the returned object is disposed, the first signal
    /// only cancels <paramref name="gentle"/>. A second signal ends the process as usual.
    /// </summary>
    public static IDisposable Defer(CancellationTokenSource gentle)
    {
        Volatile.Write(ref deferredTo, gentle);
        return new Deferral();
    }

    /// <summary>Runs the clean-ups and ends the process, as a signal would.</summary>
    public static void EndProcess()
    {
        CleanUp();
        Environment.Exit(Status);
    }

    public void Dispose() => Array.ForEach(handlers, handler => handler.Dispose());

    private static void Handle(PosixSignalContext signal)
    {
        CancellationTokenSource? gentle = Interlocked.Exchange(ref deferredTo, null);
        signal.Cancel = gentle is not null;
        if (gentle is null)
        {
            CleanUp();
        }
        else
        {
            gentle.Cancel();
        }
    }

    // A signal and the closing of Python's pipe can come together. The second must not end the process while the
    // first is still running the clean-ups.
    private static void CleanUp()
    {
        lock (CleaningUp)
        {
            Source.Cancel();
        }
    }

    private sealed class Deferral : IDisposable
    {
        public void Dispose() => Volatile.Write(ref deferredTo, null);
    }
}
