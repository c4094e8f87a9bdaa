using System.Runtime.InteropServices;
using System.Text;
using Microsoft.Win32.SafeHandles;

namespace AoiiVerified.Formats;

/// <summary>The calls to the C library that are needed on Linux and macOS and that .NET does not offer.</summary>
internal static class Posix
{
    // The values of EINTR, EPIPE, POLLIN and POLLOUT, and then of EAGAIN and ECONNRESET.
    public const int Interrupted = 4;
    public const int BrokenPipe = 32;
    public const short ReadyToRead = 1;
    public const short ReadyToWrite = 4;

    public static int WouldBlock => OperatingSystem.IsLinux() ? 11 : 35;

    public static int ConnectionReset => OperatingSystem.IsLinux() ? 104 : 54;

    /// <summary>
    /// Whether the parent process left this descriptor open for writing. The descriptors that the .NET runtime opens
    /// for itself have the close-on-exec flag, which an inherited one cannot have.
    /// </summary>
    public static bool IsInheritedOutput(int descriptor)
    {
        const int GetDescriptorFlags = 1;
        const int GetStatusFlags = 3;
        const int WriteModes = 3;
        return Control(descriptor, GetDescriptorFlags) == 0 && (Control(descriptor, GetStatusFlags) & WriteModes) != 0;
    }

    public static bool MayWrite(string path) => Access(Terminated(path), mode: 2) == 0;

    /// <summary>
    /// Whether the path is a named pipe. The test opens it for reading, because opening it for writing and closing it
    /// again would signal the end of the input to whoever reads it.
    /// </summary>
    public static bool IsNamedPipe(string path)
    {
        int readWithoutWaiting = OperatingSystem.IsLinux() ? 0x800 : 4;
        int descriptor = Open(Terminated(path), readWithoutWaiting);
        if (descriptor < 0)
        {
            return false;
        }

        using FileStream file = new(new SafeFileHandle(descriptor, ownsHandle: true), FileAccess.Read, 0);
        return !file.CanSeek;
    }

    public static bool Exists(string path) => Access(Terminated(path), mode: 0) == 0;

    /// <summary>A folder's path with no links and no "..", or null if it cannot be reached.</summary>
    public static string? RealPath(string folder)
    {
        byte[] real = new byte[4097];
        return RealPath(Terminated(folder), real) == 0
            ? null
            : Encoding.UTF8.GetString(real, 0, Array.IndexOf(real, (byte)0));
    }

    /// <summary>
    /// Opens a file to read, or gives null if that fails. Unlike .NET it asks for no advisory lock, so it can read a
    /// log that its writer has locked.
    /// </summary>
    public static SafeFileHandle? OpenToRead(string path)
    {
        int readAndCloseOnExec = OperatingSystem.IsLinux() ? 0x80000 : 0x1000000;
        return Open(Terminated(path), readAndCloseOnExec) is >= 0 and int descriptor
            ? new(descriptor, ownsHandle: true)
            : null;
    }

    /// <summary>Returns when the descriptor is ready, or has failed, or a signal has come.</summary>
    public static void Wait(int descriptor, short events)
    {
        PollRequest request = new(descriptor, events, 0);
        _ = Poll(ref request, count: 1, milliseconds: -1);
    }

    /// <summary>Whether a read or a write would go ahead without waiting.</summary>
    public static bool IsReady(int descriptor, short events)
    {
        PollRequest request = new(descriptor, events, 0);
        return Poll(ref request, count: 1, milliseconds: 0) != 0;
    }

    [DllImport("libc", EntryPoint = "read", SetLastError = true)]
    public static extern nint Read(int descriptor, ref byte bytes, nint count);

    [DllImport("libc", EntryPoint = "write", SetLastError = true)]
    public static extern nint Write(int descriptor, ref byte bytes, nint count);

    private static byte[] Terminated(string path) => Encoding.UTF8.GetBytes(path + '\0');

    [DllImport("libc", EntryPoint = "poll")]
    private static extern int Poll(ref PollRequest request, nuint count, int milliseconds);

    [DllImport("libc", EntryPoint = "fcntl")]
    private static extern int Control(int descriptor, int command);

    [DllImport("libc", EntryPoint = "access")]
    private static extern int Access(byte[] path, int mode);

    [DllImport("libc", EntryPoint = "realpath")]
    private static extern nint RealPath(byte[] path, [Out] byte[] real);

    [DllImport("libc", EntryPoint = "open")]
    private static extern int Open(byte[] path, int flags);

    /// <summary>C's <c>struct pollfd</c>.</summary>
    private readonly record struct PollRequest(int Descriptor, short Events, short Happened);
}
