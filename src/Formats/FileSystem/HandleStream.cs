using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace AoiiVerified.Formats;

/// <summary>The other end of a pipe has closed, as when the output goes to <c>head</c>.</summary>
internal sealed class ReaderGoneException() : IOException("its reader has gone");

/// <summary>
/// A stream over a handle that other processes may share, such as standard output.
/// </summary>
/// <remarks>
/// Neither of .NET's own streams will do. The console's streams do not report a closed pipe. FileStream keeps its own
/// position, so it overwrites what other processes wrote, and it fails on a non-blocking pipe.
/// </remarks>
internal sealed class HandleStream(SafeFileHandle handle) : Stream
{
    public override bool CanRead => !OperatingSystem.IsWindows();

    public override bool CanWrite => true;

    public override bool CanSeek => false;

    public override long Length => throw new NotSupportedException();

    public override long Position
    {
        get => throw new NotSupportedException();
        set => throw new NotSupportedException();
    }

    private int Descriptor => (int)handle.DangerousGetHandle();

    public static Stream StandardInput() => OperatingSystem.IsWindows() ? Console.OpenStandardInput() : Inherited(0);

    /// <summary>
    /// A descriptor that the parent process left open; 0, 1 and 2 are the standard streams. Disposing of the stream
    /// leaves the descriptor open.
    /// </summary>
    public static HandleStream Inherited(int descriptor) =>
        new(
            new SafeFileHandle(
                OperatingSystem.IsWindows() ? GetStdHandle(-10 - descriptor) : descriptor,
                ownsHandle: false
            )
        );

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override int Read(Span<byte> buffer)
    {
        nint count;
        while ((count = Posix.Read(Descriptor, ref MemoryMarshal.GetReference(buffer), buffer.Length)) < 0)
        {
            WaitOrThrow(Posix.ReadyToRead);
        }

        return (int)count;
    }

    public override void Write(byte[] buffer, int offset, int count) => Write(buffer.AsSpan(offset, count));

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        while (!buffer.IsEmpty)
        {
            buffer = buffer[(OperatingSystem.IsWindows() ? WriteOnWindows(buffer) : WriteOnUnix(buffer))..];
        }
    }

    public override void Flush() { }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        handle.Dispose();
        base.Dispose(disposing);
    }

    private int WriteOnUnix(ReadOnlySpan<byte> bytes)
    {
        nint count;
        while ((count = Posix.Write(Descriptor, ref MemoryMarshal.GetReference(bytes), bytes.Length)) < 0)
        {
            WaitOrThrow(Posix.ReadyToWrite);
        }

        return (int)count;
    }

    private void WaitOrThrow(short events)
    {
        int error = Marshal.GetLastPInvokeError();
        if (error != Posix.Interrupted && error != Posix.WouldBlock)
        {
            throw Failure(error, readerGone: error == Posix.BrokenPipe || error == Posix.ConnectionReset);
        }

        Posix.Wait(Descriptor, events);
    }

    private int WriteOnWindows(ReadOnlySpan<byte> bytes)
    {
        const int BrokenPipe = 109;
        const int PipeClosing = 232;
        const int PipeNotConnected = 233;
        if (WriteFile(handle, ref MemoryMarshal.GetReference(bytes), bytes.Length, out int count, overlapped: 0) == 0)
        {
            int error = Marshal.GetLastPInvokeError();
            throw Failure(error, readerGone: error is BrokenPipe or PipeClosing or PipeNotConnected);
        }

        if (count == 0)
        {
            // The pipe is non-blocking and full. Windows has no way to wait for room in it, so pause and try again.
            Thread.Sleep(1);
        }

        return count;
    }

    private static IOException Failure(int error, bool readerGone) =>
        readerGone ? new ReaderGoneException() : new IOException(Marshal.GetPInvokeErrorMessage(error));

    [DllImport("kernel32")]
    private static extern nint GetStdHandle(int which);

    [DllImport("kernel32", SetLastError = true)]
    private static extern int WriteFile(SafeFileHandle file, ref byte bytes, int count, out int done, nint overlapped);
}
