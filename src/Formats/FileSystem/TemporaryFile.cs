namespace AoiiVerified.Formats;

/// <summary>Temporary files, for input that must be read twice or sorted and is too large to hold.</summary>
internal static class TemporaryFile
{
    private const int HeldInMemory = 16 << 20;

    /// <summary>An empty file that only this user can read, and that is gone once it is closed.</summary>
    public static FileStream Create()
    {
        string path = Path.GetTempFileName();
        FileStream file = new(path, FileMode.Open, FileAccess.ReadWrite, FileShare.Delete, 1 << 16);

        // Deleted while open, so that nothing is left even if the process is killed.
        File.Delete(path);
        return file;
    }

    /// <summary>Copies the rest of a stream to one that can seek: in memory if small, or else in a file.</summary>
    public static Stream Copy(Stream source)
    {
        Stream copy = new MemoryStream();
        byte[] block = new byte[1 << 16];
        for (int read; (read = source.Read(block, 0, block.Length)) > 0; )
        {
            copy.Write(block, 0, read);
            if (copy is MemoryStream { Length: > HeldInMemory } held)
            {
                copy = Create();
                held.WriteTo(copy);
            }
        }

        return copy;
    }
}
