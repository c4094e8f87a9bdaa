using System.Numerics;

namespace AoiiVerified.Model;

/// <summary>
/// The random number generator xoshiro256** (Blackman and Vigna), seeded through SplitMix64 (Steele, Lea and Flood). It
/// gives the same numbers as Math.NET's, which is not used because its constructor fails on a machine without OpenSSL.
/// </summary>
internal sealed class Xoshiro : Random
{
    private const ulong GoldenGamma = 0x9E3779B97F4A7C15;

    private ulong a;
    private ulong b;
    private ulong c;
    private ulong d;

    public Xoshiro(long seed)
        : base(unchecked((int)seed))
    {
        ulong Word(ulong position) => SplitMix(unchecked((ulong)seed + (position * GoldenGamma)));
        (a, b, c, d) = (Word(0), Word(1), Word(2), Word(3));
    }

    /// <summary>One output of SplitMix64. It serves as a hash, so that nearby seeds give unrelated streams.</summary>
    public static ulong SplitMix(ulong state)
    {
        ulong mixed = state + GoldenGamma;
        mixed = (mixed ^ (mixed >> 30)) * 0xBF58476D1CE4E5B9;
        mixed = (mixed ^ (mixed >> 27)) * 0x94D049BB133111EB;
        return mixed ^ (mixed >> 31);
    }

    public override double NextDouble() => (long)(NextWord() >> 11) * (1.0 / (1L << 53));

    /// <summary>A uniform integer below the bound, by rejection sampling on the fewest bits that can hold it.</summary>
    public override int Next(int maxValue)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(maxValue);
        if (maxValue <= 1)
        {
            return 0;
        }

        int spareBits = BitOperations.LeadingZeroCount((ulong)maxValue - 1);
        int drawn;
        do
        {
            drawn = (int)(NextWord() >> spareBits);
        } while (drawn >= maxValue);

        return drawn;
    }

    public override int Next(int minValue, int maxValue) =>
        (long)maxValue - minValue is >= 0 and <= int.MaxValue
            ? minValue + Next(maxValue - minValue)
            : base.Next(minValue, maxValue);

    protected override double Sample() => NextDouble();

    private ulong NextWord()
    {
        (ulong word, ulong first, ulong second) = (BitOperations.RotateLeft(b * 5, 7) * 9, a ^ c, b ^ d);
        (a, b, c, d) = (a ^ second, b ^ first, first ^ (b << 17), BitOperations.RotateLeft(second, 45));
        return word;
    }
}
