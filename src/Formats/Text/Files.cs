using System.Text;

namespace AoiiVerified.Formats;

/// <summary>Writes a file whole or not at all.</summary>
internal static class Files
{
    public static StreamWriter Writer(Stream stream) =>
        new(stream, new UTF8Encoding(false), 1 << 16) { NewLine = "\n" };

    /// <summary>Writes beside <paramref name="path"/> and renames, so that a failure leaves an existing file as it was.</summary>
    /// <param name="path">The file. A device or a named pipe is written directly.</param>
    /// <param name="write">Writes the content.</param>
    /// <param name="interrupted">Cancelled when the process is about to end, to remove the partial file.</param>
    public static void WriteWhole(string path, Action<TextWriter> write, CancellationToken interrupted = default)
    {
        try
        {
            if (OpenIfSpecial(path) is { } special)
            {
                using StreamWriter direct = Writer(special);
                write(direct);
                return;
            }

            FileInfo file = new(path);
            Replace(
                file.LinkTarget is null ? file.FullName : file.ResolveLinkTarget(true)!.FullName,
                write,
                interrupted
            );
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"{path}: cannot be written: {Reason(path, error)}", error);
        }
    }

    /// <summary>Refuses an output path that is plainly unusable, before any long computation.</summary>
    public static void RequireWritable(string path)
    {
        if (path.Length == 0)
        {
            throw new InputException("the name of an output file is empty");
        }

        if (Directory.Exists(path) || !Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(path))))
        {
            throw new InputException($"{path}: cannot be written: {Reason(path, new DirectoryNotFoundException())}");
        }
    }

    public static string Reason(string path, Exception error) =>
        error switch
        {
            _ when Directory.Exists(path) => "it is a folder",
            FileNotFoundException => "no such file",
            DirectoryNotFoundException => "no such folder",
            UnauthorizedAccessException => "permission denied",
            ArgumentException => "not a usable file name",
            _ => error.Message,
        };

    private static FileStream? OpenIfSpecial(string path)
    {
        if (!File.Exists(path))
        {
            return null;
        }

        FileStream stream = new(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite, 0);
        string full = Path.GetFullPath(path);
        if (!stream.CanSeek || Path.GetDirectoryName(full) is "/dev" or "/dev/fd")
        {
            return stream;
        }

        stream.Dispose();
        return null;
    }

    private static void Replace(string target, Action<TextWriter> write, CancellationToken interrupted)
    {
        string partial = Path.Combine(Path.GetDirectoryName(target)!, $".aoii-{Path.GetRandomFileName()}");
        using CancellationTokenRegistration cleanUp = interrupted.Register(() => File.Delete(partial));
        try
        {
            using (FileStream stream = new(partial, FileMode.CreateNew, FileAccess.Write, FileShare.Delete, 0))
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
