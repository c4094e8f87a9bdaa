using System.IO.Compression;
using System.Text;

namespace DataTests;

/// <summary>
/// A mutation fuzzer. It damages a valid file in many random ways, and gives each result to a reader.
/// </summary>
internal static class Fuzzer
{
    /// <summary>Text that is likely to upset a parser, to be inserted or put in place of a value.</summary>
    private static readonly string[] Fragments =
    [
        .. "\",;[]{}(:\n\t -0/%#\0".Select(char.ToString),
        .. "... NaN null true [] {} \"\" \\ud800 9999-12-31 24:00".Split(' '),
        .. "1e999 1e-28 1e-999999999 99999999999999999999".Split(' '),
    ];

    /// <summary>
    /// A case that takes this long is taken to hang. The limit only keeps the test run from stalling.
    /// </summary>
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(1);

    /// <summary>
    /// Asserts that the reader ends on every damaged copy of a file, either with a result or with an
    /// <see cref="InputException"/> that starts with the file's name.
    /// </summary>
    /// <param name="path">The valid file, from the root of the repository.</param>
    /// <param name="cases">How many copies to try. AOII_DAMAGE overrides it, for a longer search.</param>
    /// <param name="read">Reads one copy. It may draw its options from the generator.</param>
    public static async Task Survives(string path, int cases, Action<TextInput, Random> read)
    {
        byte[] original = File.ReadAllBytes(Repository(path));
        (int number, byte[] damaged) = (0, original);
        string Failure(object what) =>
            $"Damaged copy {number} of {path}: {what}\nTo replay it: AOII_SEED={Seed} AOII_DAMAGE={number} "
            + $"dotnet test tests/Data --filter Damage\nThe copy was:\n{Encoding.Latin1.GetString(damaged)}";

        Task fuzzing = Task.Run(() =>
        {
            Random random = new(Seed);
            for (number = 1; number <= (Setting("AOII_DAMAGE") ?? cases); number++)
            {
                // Damage to an archive seldom gets past its checks, so most is done to the XML inside it.
                damaged =
                    path.EndsWith(".xlsx", StringComparison.Ordinal) && random.Next(3) > 0
                        ? Repacked(original, part => random.Next(6) == 0 ? Damaged(part, random) : part)
                        : Damaged(original, random);
                using TextInput input = random.Next(2) == 0 ? Piped(damaged) : Seekable(damaged);
                Exception? error = Xunit.Record.Exception(() => read(input, random));
                if (error is not null && !(error is InputException && NamesTheFile(error.Message)))
                {
                    Assert.Fail(Failure(error));
                }
            }
        });
        for (int before = 0; await Task.WhenAny(fuzzing, Task.Delay(Patience)) != fuzzing; before = number)
        {
            Assert.True(number > before, Failure("the reader does not end"));
        }

        await fuzzing;
    }

    public static bool NamesTheFile(string message) => message is ['f', 'i', 'l', 'e', ':' or ',', ..];

    /// <summary>A zip archive with each of its parts changed.</summary>
    public static byte[] Repacked(byte[] archive, Func<byte[], byte[]> change)
    {
        using MemoryStream packed = new();
        using (
            ZipArchive source = new(new MemoryStream(archive)),
                target = new(packed, ZipArchiveMode.Create)
        )
        {
            foreach (ZipArchiveEntry entry in source.Entries)
            {
                using BinaryReader part = new(entry.Open());
                using Stream copy = target.CreateEntry(entry.FullName, CompressionLevel.NoCompression).Open();
                copy.Write(change(part.ReadBytes((int)entry.Length)));
            }
        }

        return packed.ToArray();
    }

    /// <summary>The bytes after one or more mutations, two on average.</summary>
    private static byte[] Damaged(byte[] bytes, Random random)
    {
        // Much of the damage falls near the start, where a binary file has its header and a long one its structure.
        int reach = random.Pick(130, 1500, bytes.Length, bytes.Length);
        int at = random.Next(Math.Min(reach, bytes.Length) + 1);
        (byte[] before, byte[] after) = (bytes[..at], bytes[at..]);
        byte[] fragment = Utf8(random.Pick(Fragments));
        ReadOnlySpan<byte> separators = " ,\n<>[]}"u8;
        int valueStart = before.LastIndexOfAny(separators) + 1;
        int valueEnd = after.IndexOfAny(separators) is >= 0 and int end ? end : after.Length;

        // Cut the file short; delete, repeat or overwrite some bytes; insert a fragment; or replace a value by one.
        byte[] damaged = random.Next(7) switch
        {
            0 => before,
            1 => [.. before, .. after[Math.Min(random.Next(30), after.Length)..]],
            2 => [.. before, .. after[..Math.Min(random.Next(60), after.Length)], .. after],
            3 => [.. before, (byte)random.Next(256), .. after[Math.Min(1, after.Length)..]],
            4 => [.. before, .. fragment, .. after],
            _ => [.. before[..valueStart], .. fragment, .. after[valueEnd..]],
        };
        return random.Next(2) == 0 ? damaged : Damaged(damaged, random);
    }
}
