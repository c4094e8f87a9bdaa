using System.Globalization;
using System.Text;

namespace AoiiVerified.Formats;

/// <summary>Opens input files, and writes output files so that each is replaced whole or not at all.</summary>
internal static class Files
{
    /// <summary>The longest chain of symbolic links that is followed. Linux has the same limit.</summary>
    private const int MostLinks = 40;

    /// <summary>A writer of UTF-8 with no byte-order mark and "\n" line ends, on every platform.</summary>
    public static StreamWriter Writer(Stream stream) =>
        new(stream, new UTF8Encoding(false), 1 << 16) { NewLine = "\n" };

    /// <summary>
    /// Writes a temporary file in the same folder and then renames it, so that a failure leaves an existing file as it
    /// was.
    /// </summary>
    /// <param name="path">The file. A device, a pipe or a descriptor such as /dev/stdout is written directly.</param>
    /// <param name="write">Writes the content.</param>
    /// <param name="interrupted">Cancelled when the process is about to end, to remove the partial file.</param>
    public static void WriteWhole(string path, Action<TextWriter> write, CancellationToken interrupted = default) =>
        Explaining(path, () =>
        {
            string target = Target(path);
            if (!IsStream(target))
            {
                Replace(target, write, interrupted);
                return;
            }

            using StreamWriter direct = Writer(
                Descriptor(target) is { } descriptor ? HandleStream.Inherited(descriptor) : OpenExisting(target)
            );
            write(direct);
        });

    /// <summary>
    /// Refuses a path that <see cref="WriteWhole"/> would refuse, so that a long computation is not wasted.
    /// </summary>
    public static void RequireWritable(string path)
    {
        if (path.Length == 0)
        {
            throw new InputException("the name of an output file is empty");
        }

        Explaining(path, () =>
        {
            string target = Target(path);
            if (!IsStream(target))
            {
                // Creating a file is the only test that covers every kind of permission, and a read-only disk.
                CreateBeside(target, PartialName(target), FileOptions.DeleteOnClose).Dispose();
            }
            else if (!OperatingSystem.IsWindows() && Descriptor(target) is null && !Posix.MayWrite(target))
            {
                throw new UnauthorizedAccessException();
            }
        });
    }

    /// <summary>Opens a file as the system's own tools do, even while another program is writing it.</summary>
    public static FileStream OpenToRead(string path)
    {
        string target = InRealFolder(path);

        // If the plain call fails, .NET tries again and throws the exception that fits.
        return !OperatingSystem.IsWindows() && !Directory.Exists(target) && Posix.OpenToRead(target) is { } handle
            ? new FileStream(handle, FileAccess.Read, 0)
            : new FileStream(target, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, 0);
    }

    /// <summary>Whether a path leads to a file or a folder, as the system follows it.</summary>
    public static bool Exists(string path) => OperatingSystem.IsWindows() ? Path.Exists(path) : Posix.Exists(path);

    /// <summary>A few plain words on why a file could not be opened.</summary>
    public static string Reason(string path, Exception error) =>
        error switch
        {
            _ when Directory.Exists(path) => "it is a folder",
            FileNotFoundException => "no such file",
            DirectoryNotFoundException => "no such folder",
            PathTooLongException => "the name is too long",
            UnauthorizedAccessException => "permission denied",
            ArgumentException => "not a usable file name",
            _ => error.Message,
        };

    private static void Explaining(string path, Action action)
    {
        try
        {
            action();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"{path}: cannot be written: {Reason(path, error)}", error);
        }
    }

    /// <summary>
    /// The file that a path leads to through symbolic links. It stops at a descriptor such as /dev/fd/1, because the
    /// shell may have opened that file to append, and replacing it would lose what it holds.
    /// </summary>
    private static string Target(string path)
    {
        string target = InRealFolder(path);
        for (int links = 0; links < MostLinks; links++)
        {
            if (Descriptor(target) is not null || IsDevice(target) || new FileInfo(target).LinkTarget is not { } next)
            {
                return target;
            }

            target = InRealFolder(Path.Combine(Path.GetDirectoryName(target)!, next));
        }

        throw new IOException("its links form a loop");
    }

    /// <summary>
    /// A full path to the same file, with the links in its folder resolved. .NET takes ".." to cancel the name before
    /// it, where the system first follows that name if it is a link.
    /// </summary>
    private static string InRealFolder(string path)
    {
        string full = Path.GetFullPath(path);
        if (
            OperatingSystem.IsWindows()
            || Path.GetDirectoryName(path) is not { } folder
            || Path.GetDirectoryName(full) is "/dev/fd" or "/proc/self/fd"
        )
        {
            return full;
        }

        return Posix.RealPath(folder.Length == 0 ? "." : folder) is { } real
                ? Path.GetFullPath(Path.Join(real, Path.GetFileName(path)))
            : folder.Split('/').Contains("..") ? throw new DirectoryNotFoundException()
            : full;
    }

    /// <summary>The N of /dev/fd/N, or null for any other path. The descriptor must be open for writing.</summary>
    private static int? Descriptor(string target)
    {
        if (
            Path.GetDirectoryName(target) is not ("/dev/fd" or "/proc/self/fd")
            || !int.TryParse(Path.GetFileName(target), NumberStyles.None, CultureInfo.InvariantCulture, out int number)
        )
        {
            return null;
        }

        return Posix.IsInheritedOutput(number) ? number : throw new IOException("it is not open for writing");
    }

    // Windows expands NUL to \\.\NUL. In /dev, a link such as stdout is not itself a device, and must be followed.
    private static bool IsDevice(string target) =>
        OperatingSystem.IsWindows()
            ? target is ['\\', '\\', '.', '\\', _, not ':', ..]
            : Path.GetDirectoryName(target) == "/dev" && new FileInfo(target) is { Exists: true, LinkTarget: null };

    /// <summary>Whether the target is a descriptor, device or named pipe, none of which can be replaced.</summary>
    private static bool IsStream(string target) =>
        Descriptor(target) is not null
        || IsDevice(target)
        || (!OperatingSystem.IsWindows() && File.Exists(target) && Posix.IsNamedPipe(target));

    private static HandleStream OpenExisting(string target) =>
        new(File.OpenHandle(target, FileMode.Open, FileAccess.Write, FileShare.ReadWrite));

    private static string PartialName(string target) =>
        Path.Combine(Path.GetDirectoryName(target) ?? target, $".aoii-{Path.GetRandomFileName()}");

    private static FileStream CreateBeside(string target, string partial, FileOptions options)
    {
        try
        {
            // Opening the old file tests its permissions. A rename would replace even a write-protected file.
            OpenExisting(target).Dispose();
        }
        catch (FileNotFoundException) { }

        return new FileStream(partial, FileMode.CreateNew, FileAccess.Write, FileShare.Delete, 0, options);
    }

    private static void Replace(string target, Action<TextWriter> write, CancellationToken interrupted)
    {
        string partial = PartialName(target);
        using CancellationTokenRegistration cleanUp = interrupted.Register(() => File.Delete(partial));
        try
        {
            using (FileStream stream = CreateBeside(target, partial, FileOptions.None))
            {
                using StreamWriter writer = Writer(stream);
                if (!OperatingSystem.IsWindows() && File.Exists(target))
                {
                    File.SetUnixFileMode(partial, File.GetUnixFileMode(target));
                }

                write(writer);
                writer.Flush();
                stream.Flush(flushToDisk: true);
            }

            File.Move(partial, target, overwrite: true);
        }
        finally
        {
            if (File.Exists(partial))
            {
                File.Delete(partial);
            }
        }
    }
}
