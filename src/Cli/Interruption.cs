using System.Runtime.InteropServices;

namespace AoiiVerified.Cli;

/// <summary>On Ctrl-C or a termination signal, runs the clean-ups registered on <see cref="Token"/>. The process then ends at once.</summary>
internal sealed class Interruption : IDisposable
{
    public const int Status = 130;

    private static readonly CancellationTokenSource Source = new();

    private readonly PosixSignalRegistration[] handlers =
    [
        .. new[] { PosixSignal.SIGINT, PosixSignal.SIGTERM, PosixSignal.SIGHUP }.Select(signal =>
            PosixSignalRegistration.Create(signal, _ => Source.Cancel())
        ),
    ];

    public static CancellationToken Token => Source.Token;

    public void Dispose() => Array.ForEach(handlers, handler => handler.Dispose());
}
