using System.Runtime.InteropServices;

namespace AoiiVerified.Cli;

/// <summary>
/// On Ctrl-C or a termination signal, runs the clean-ups registered on <see cref="Token"/>. The process then ends at
/// once.
/// </summary>
internal sealed class Interruption : IDisposable
{
    public const int Status = 130;

    private static readonly CancellationTokenSource Source = new();
    private static CancellationTokenSource? deferredTo;

    private readonly PosixSignalRegistration[] handlers =
    [
        .. new[] { PosixSignal.SIGINT, PosixSignal.SIGTERM, PosixSignal.SIGHUP }.Select(signal =>
            PosixSignalRegistration.Create(signal, Handle)
        ),
    ];

    public static CancellationToken Token => Source.Token;

    /// <summary>Until disposed, the first signal only cancels <paramref name="gentle"/>, so work can finish.</summary>
    public static IDisposable Defer(CancellationTokenSource gentle)
    {
        Volatile.Write(ref deferredTo, gentle);
        return new Deferral();
    }

    public void Dispose() => Array.ForEach(handlers, handler => handler.Dispose());

    private static void Handle(PosixSignalContext signal)
    {
        CancellationTokenSource? gentle = Interlocked.Exchange(ref deferredTo, null);
        signal.Cancel = gentle is not null;
        (gentle ?? Source).Cancel();
    }

    private sealed class Deferral : IDisposable
    {
        public void Dispose() => Volatile.Write(ref deferredTo, null);
    }
}
