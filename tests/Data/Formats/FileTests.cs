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
