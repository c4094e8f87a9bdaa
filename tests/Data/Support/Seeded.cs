using System.Globalization;
using Xunit.Sdk;

namespace DataTests;

/// <summary>Random test cases that AOII_SEED determines, so that a failure can be replayed.</summary>
internal static class Seeded
{
    public static readonly int Seed = Setting("AOII_SEED") ?? 1;

    /// <summary>Whether the tests marked "(sweep)" run at their full size.</summary>
    public static readonly bool Thorough = Setting("AOII_THOROUGH") == 1;

    public static int? Setting(string name) =>
        Environment.GetEnvironmentVariable(name) is { Length: > 0 } text
            ? int.Parse(text, CultureInfo.InvariantCulture)
            : null;

    /// <summary>Runs a property on so many random cases. A failure says how to replay it.</summary>
    public static void ForRandom(int cases, Action<Random> property)
    {
        Random random = new(Seed);
        for (int number = 1; number <= cases; number++)
        {
            if (Xunit.Record.Exception(() => property(random)) is { } error)
            {
                throw new XunitException($"Case {number} failed. Replay it with AOII_SEED={Seed}.", error);
            }
        }
    }

    public static T Pick<T>(this Random random, params T[] choices) => choices[random.Next(choices.Length)];
}
