namespace AoiiVerified.Formats;

/// <summary>Range checks for options.</summary>
internal static class Settings
{
    public const long MostSlots = 1_000_000_000_000;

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
}
