using System.Globalization;
using System.Numerics;
using System.Text.RegularExpressions;
using Fractions;

namespace AoiiVerified.Formats;

/// <summary>Numbers to and from text, exactly and in no locale.</summary>
internal static partial class Numbers
{
    private static readonly CultureInfo Invariant = CultureInfo.InvariantCulture;

    /// <summary>Reads a decimal (0.1 is 1/10), with or without an exponent, or a ratio of two such as 1/3.</summary>
    public static Fraction ParseExact(string text)
    {
        (BigInteger numerator, BigInteger denominator) = ParseRatio(text, Limits.Digits);
        return new Fraction(numerator, denominator);
    }

    /// <summary>Reads what <see cref="ParseExact"/> does, with room for the long fractions of an exact trace.</summary>
    public static double ParseRounded(string text)
    {
        (BigInteger numerator, BigInteger denominator) = ParseRatio(text, Limits.AnswerDigits);
        return Divide(numerator, denominator);
    }

    /// <summary>The decimal that <paramref name="value"/> prints as, so that 0.1 becomes 1/10.</summary>
    public static Fraction ToExact(double value) => ParseExact(Shortest(value));

    /// <summary>The nearest double.</summary>
    public static double ToDouble(Fraction value) => Divide(value.Numerator, value.Denominator);

    public static string Shortest(double value) => value.ToString("R", Invariant).Replace('E', 'e');

    public static string Fixed(double value, int decimals) => value.ToString($"F{decimals}", Invariant);

    public static string Significant(double value, int digits) => value.ToString($"g{digits}", Invariant);

    public static string Count(double value) => value.ToString(value < 1e15 ? "N0" : "g2", Invariant);

    /// <summary>A count with its noun: "1 slot", "2,000 slots".</summary>
    public static string Count(long value, string noun) => $"{Count(value)} {noun}{(value == 1 ? "" : "s")}";

    public static string Ratio(Fraction value) =>
        value.Denominator.IsOne
            ? value.Numerator.ToString(Invariant)
            : $"{value.Numerator.ToString(Invariant)}/{value.Denominator.ToString(Invariant)}";

    private static (BigInteger, BigInteger) ParseRatio(string text, int digitLimit)
    {
        int slash = text.IndexOf('/');
        if (slash < 0)
        {
            return ParseDecimal(text, text, digitLimit);
        }

        (BigInteger a, BigInteger b) = ParseDecimal(text[..slash], text, digitLimit);
        (BigInteger c, BigInteger d) = ParseDecimal(text[(slash + 1)..], text, digitLimit);
        return c.Sign > 0
            ? (a * d, b * c)
            : throw new InputException($"{Names.Quote(text)} needs a positive denominator");
    }

    private static (BigInteger, BigInteger) ParseDecimal(string part, string whole, int digitLimit)
    {
        Match match = DecimalPattern().Match(part.Trim());
        string decimals = match.Groups["decimals"].Value;
        string digits = match.Groups["units"].Value + decimals;
        if (digits.Length == 0)
        {
            throw new InputException($"{Names.Quote(whole)} is not a number such as 0.25 or 1/4");
        }

        Limits.Require(digits.Length, digitLimit, "digits of a number", "round it");
        double exponent = match.Groups["exponent"].Success
            ? double.Parse(match.Groups["exponent"].ValueSpan, Invariant)
            : 0;
        if (Math.Abs(exponent) > Limits.Exponent)
        {
            throw new InputException(
                $"the exponent of {Names.Quote(whole)} is past the limit of ±{Limits.Exponent}; use a smaller one, or write 0"
            );
        }

        BigInteger mantissa = BigInteger.Parse(match.Groups["sign"].Value + digits, Invariant);
        int power = (int)exponent - decimals.Length;
        return power >= 0 ? (mantissa * BigInteger.Pow(10, power), 1) : (mantissa, BigInteger.Pow(10, -power));
    }

    // Converting both sides first would round twice, and overflow on long fractions.
    private static double Divide(BigInteger numerator, BigInteger denominator)
    {
        BigInteger size = BigInteger.Abs(numerator);
        int shift = (int)(denominator.GetBitLength() - size.GetBitLength()) + 61;
        (BigInteger quotient, BigInteger remainder) =
            shift >= 0 ? BigInteger.DivRem(size << shift, denominator) : BigInteger.DivRem(size, denominator << -shift);
        long bits = (long)quotient | (remainder.IsZero ? 0L : 1L);
        return numerator.Sign * Math.ScaleB(bits, -shift);
    }

    [GeneratedRegex(
        @"^(?<sign>[+-]?)(?<units>(?>[0-9]*))(\.(?<decimals>(?>[0-9]*)))?([eE](?<exponent>[+-]?(?>[0-9]+)))?\z"
    )]
    private static partial Regex DecimalPattern();
}
