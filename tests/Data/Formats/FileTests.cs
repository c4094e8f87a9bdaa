namespace DataTests;

/// <summary>Reading lines from a file, and replacing one.</summary>
public sealed class FileTests
{
    [Fact]
    public void LinesThatSpanTheReadersBufferComeBackWhole()
    {
        int[] lengths = [0, 65_534, 1, 65_535, 300_000, 7];
        string[] lines = Array.ConvertAll(lengths, length => new string('é', length) + "x");
        foreach (byte[] bytes in InEveryEncoding(string.Join('\n', lines)))
        {
            using TextInput input = Seekable(bytes);
            Assert.Equal(
                lines,
                input.ReadToEnd().Split('\n', StringSplitOptions.RemoveEmptyEntries),
                StringComparer.Ordinal
            );
        }
    }

    [Theory]
    [InlineData("out/last")]
    [InlineData("out/../kept/a")]
    public void APathLeadsWhereTheSystemWouldGo(string path)
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory();
        string In(string name) => Path.Combine(folder.FullName, name);
        Array.ForEach(["far/out", "far/kept", "kept"], name => folder.CreateSubdirectory(name));
        Array.ForEach(["far/kept/a", "kept/a"], name => File.WriteAllText(In(name), "old"));
        Directory.CreateSymbolicLink(In("out"), "far/out");
        File.CreateSymbolicLink(In("far/out/last"), "../kept/a");

        Files.WriteWhole(In(path), output => output.Write("new"));
        Assert.Equal(("new", "old"), (File.ReadAllText(In("far/kept/a")), File.ReadAllText(In("kept/a"))));
        File.Delete(In("kept/a"));
        Assert.True(Files.Exists(In(path)));
        using (StreamReader again = new(Files.OpenToRead(In(path))))
        {
            Assert.Equal("new", again.ReadToEnd());
        }

        folder.Delete(recursive: true);
    }

    [Fact]
    public void AFileThatItsWriterHasLockedIsRead()
    {
        // On Unix, FileShare.None takes an exclusive advisory lock, as flock does.
        string path = Path.GetTempFileName();
        using FileStream writer = new(
            path,
            FileMode.Open,
            FileAccess.Write,
            FileShare.None,
            0,
            FileOptions.DeleteOnClose
        );
        writer.Write("row"u8);
        Assert.Throws<IOException>(() => File.OpenRead(path));
        using StreamReader reader = new(Files.OpenToRead(path));
        Assert.Equal("row", reader.ReadToEnd());
    }

    [Fact]
    public void AFailedWriteLeavesTheOldFileAndNothingBesideIt()
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory();
        string path = Path.Combine(folder.FullName, "out.txt");
        File.WriteAllText(path, "old");
        static void WriteThenFail(TextWriter output)
        {
            output.Write(new string('x', 200_000));
            throw new InputException("stop");
        }

        Says("stop", Assert.Throws<InputException>(() => Files.WriteWhole(path, WriteThenFail)).Message);
        Assert.Equal(("old", 1), (File.ReadAllText(path), folder.GetFiles().Length));
        folder.Delete(recursive: true);
    }
}
