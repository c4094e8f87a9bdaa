namespace AoiiVerified.Formats;

/// <summary>The sizes past which input is refused. docs/limits.md lists them.</summary>
internal static class Limits
{
    public const int States = 100_000;
    public const int Sensors = 256;
    public const int AgeCap = 10_000;
    public const int BeliefCells = 20_000_000;
    public const int TransitionsBySensors = 10_000_000;
    public const int Depth = 16;
    public const long LookAheadWork = 10_000_000_000;
    public const int TextBytes = 64 << 20;
    public const int Nesting = 32;
    public const int NameLength = 1_000;
    public const int Digits = 400;
    public const int AnswerDigits = 10_000;
    public const int Exponent = 400;
    public const int RowDenominatorBits = 16_384;
    public const int Price = 1_000_000;
    public const int Penalty = 1_000_000;
    public const int WeightedStates = 1_024;
    public const long Slots = 1_000_000_000_000;

    public static void Require(double amount, long limit, string what, string remedy)
    {
        if (amount > limit)
        {
            throw new InputException(
                $"{what}: {Numbers.Count(amount)} is past the limit of {Numbers.Count(limit)}; {remedy}"
            );
        }
    }

    public static void RequireRange(string name, long value, long least, long most)
    {
        if (value < least || value > most)
        {
            throw new InputException(
                $"{name} must be from {Numbers.Count(least)} to {Numbers.Count(most)}, not {Numbers.Count(value)}"
            );
        }
    }

    public static void RequireThreads(int threads) => RequireRange("threads", threads, 1, 4096);

    /// <summary>Passes on text to be written, unless it is too long to be read back.</summary>
    public static string Readable(string text, string what)
    {
        Require(
            System.Text.Encoding.UTF8.GetByteCount(text),
            TextBytes,
            $"bytes in {what}",
            "use fewer states or a lower cap"
        );
        return text;
    }

    public static void RequireStates(double count) => Require(count, States, "states", "use fewer states");
}
