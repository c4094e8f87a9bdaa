using System.Globalization;
using System.Text;
using Fractions;

namespace DataTests;

/// <summary>Each reader meets a damaged file with a result, or an error that names the file: nothing else.</summary>
public sealed class DamageTests
{
    private static readonly int Seed = Setting("AOII_SEED", 1);

    // A longer hunt: AOII_DAMAGE=20000 dotnet test tests/Data --filter Damage
    private static readonly int Cases = Setting("AOII_DAMAGE", 60);

    private static readonly string[] Splinters =
    [
        .. "\",;[]{}(:\n\t -0/%#\0".Select(char.ToString),
        .. "... NaN null 1e999 1e-28 99999999999999999999 \\ud800 \"\" 9999-12-31 24:00".Split(' '),
    ];

    [Theory]
    [InlineData("logs/panel.csv", "--group unit")]
    [InlineData("logs/change-only.csv", "--entity entity_id --slot 1m")]
    [InlineData("logs/newest-first.csv", "")]
    [InlineData("logs/newest-first-epoch.csv", "--slot 30s")]
    [InlineData("logs/records.jsonl", "")]
    [InlineData("logs/row-names.csv", "")]
    [InlineData("logs/short-row.txt", "--sensor temperature:20")]
    [InlineData("logs/no-header.txt", "--no-header --sensor 1")]
    [InlineData("tools/cycle-records.json", "")]
    [InlineData("tools/sheets.xlsx", "--sheet Split")]
    public Task Logs(string file, string arguments) => Survives(file, bytes => Fit(bytes, arguments));

    [Theory]
    [InlineData("matrices/edges.csv")]
    [InlineData("matrices/sparse.mtx")]
    [InlineData("matrices/array.npy")]
    [InlineData("matrices/book.xlsx")]
    [InlineData("matrices/crosstab.csv")]
    [InlineData("matrices/knitr.txt")]
    [InlineData("matrices/numpy2.txt")]
    [InlineData("matrices/spaced-labels.txt")]
    [InlineData("matrices/twelve-matlab.txt")]
    [InlineData("tools/twelve-pandas.txt")]
    [InlineData("tools/symmetric.mtx")]
    [InlineData("tools/three-octave.txt")]
    [InlineData("tools/r.rda")]
    public Task Matrices(string file) =>
        Survives(file, bytes =>
            MatrixImport.Read(Piped(bytes), new([], Fraction.One, bytes.Length % 2 == 0, bytes.Length % 5 == 0), _ =>
            { })
        );

    [Theory]
    [InlineData("runs/pandas.csv")]
    [InlineData("runs/octave.csv")]
    [InlineData("runs/write-table.txt")]
    public Task Runs(string file) => Survives(file, bytes => Run(bytes, null));

    [Fact]
    public Task Beliefs() =>
        Survives("runs/belief-fortran.npy", bytes => Run(Bytes("runs/no-belief.csv"), Piped(bytes)));

    private static int Setting(string name, int otherwise) =>
        Environment.GetEnvironmentVariable(name) is { } text
            ? int.Parse(text, CultureInfo.InvariantCulture)
            : otherwise;

    private static List<Slot> Run(byte[] table, TextInput? beliefs) =>
        RunTableTests.Slots(
            RunTable.Open(Piped(table), new(RunTableTests.Weather, Estimator.Map, 1), new(null, "NaN", beliefs), null)
        );

    private static byte[] Damaged(byte[] bytes, Random random)
    {
        // Half of the damage falls near the start, where a file has its structure.
        int at = random.Next((random.Next(2) == 0 ? Math.Min(130, bytes.Length) : bytes.Length) + 1);
        (byte[] before, byte[] after) = (bytes[..at], bytes[at..]);
        byte[] splinter = Utf8(Splinters[random.Next(Splinters.Length)]);
        static bool IsBreak(byte letter) => " ,\n<>".Contains((char)letter, StringComparison.Ordinal);
        byte[] damaged = random.Next(7) switch
        {
            0 => before,
            1 => [.. before, .. after.Skip(random.Next(30))],
            2 => [.. before, .. after.Take(random.Next(60)), .. after],
            3 => [.. before, (byte)random.Next(256), .. after.Skip(1)],
            4 => [.. before, .. splinter, .. after],
            _ =>
            [
                .. before[..(Array.FindLastIndex(before, IsBreak) + 1)],
                .. splinter,
                .. after.SkipWhile(b => !IsBreak(b)),
            ],
        };
        return random.Next(2) == 0 ? damaged : Damaged(damaged, random);
    }

    // The time limit only keeps a hang from stalling the test run.
    private static Task Survives(string file, Action<byte[]> read) =>
        Task.Run(() =>
            {
                (Random random, byte[] original) = (new(Seed), Bytes(file));
                for (int attempt = 0; attempt < Cases; attempt++)
                {
                    // Damage to an archive seldom gets as far as the XML inside it.
                    byte[] bytes =
                        file.EndsWith(".xlsx", StringComparison.Ordinal) && attempt % 3 > 0
                            ? MatrixTests.Repacked(original, (_, part) =>
                                random.Next(6) == 0 ? Damaged(part, random) : part
                            )
                            : Damaged(original, random);
                    Exception? error = Xunit.Record.Exception(() => read(bytes));
                    Assert.True(
                        error is null or InputException { Message: ['f', 'i', 'l', 'e', ':' or ',', ..] },
                        $"Replay with AOII_SEED={Seed}. {error}\n{Encoding.Latin1.GetString(bytes)}"
                    );
                }
            })
            .WaitAsync(TimeSpan.FromSeconds(Cases));
}
