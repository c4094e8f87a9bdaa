using System.Globalization;
using System.Numerics;
using System.Text.RegularExpressions;
using Fractions;

namespace AoiiVerified.Formats;

/// <summary>Numbers to and from text, exactly and in no locale.</summary>
internal static partial class Numbers
{
    private static readonly CultureInfo Invariant = CultureInfo.InvariantCulture;
    private static readonly BigInteger[] PowersOfTen = [.. Enumerable.Range(0, 40).Select(n => BigInteger.Pow(10, n))];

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

    /// <summary>Reads what <see cref="ParseExact"/> does, and leaves it unreduced.</summary>
    public static (BigInteger Numerator, BigInteger Denominator) ParseRatio(string text, int digitLimit = Limits.Digits)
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
        ReadOnlySpan<char> text = part.AsSpan().Trim();
        if (!DecimalPattern().IsMatch(text))
        {
            throw new InputException($"{Names.Quote(whole)} is not a number such as 0.25 or 1/4");
        }

        int mark = text.IndexOfAny('e', 'E');
        ReadOnlySpan<char> unsigned = (mark < 0 ? text : text[..mark]).TrimStart("+-");
        int point = unsigned.IndexOf('.');
        ReadOnlySpan<char> decimals = point < 0 ? [] : unsigned[(point + 1)..];
        string digits = string.Concat(point < 0 ? unsigned : unsigned[..point], decimals);
        Limits.Require(digits.Length, digitLimit, "digits of a number", "round it");
        double exponent = mark < 0 ? 0 : double.Parse(text[(mark + 1)..], Invariant);
        if (Math.Abs(exponent) > Limits.Exponent)
        {
            throw new InputException(
                $"the exponent of {Names.Quote(whole)} is past the limit of ±{Limits.Exponent}; "
                    + "use a smaller one, or write 0"
            );
        }

        BigInteger size = ulong.TryParse(digits, NumberStyles.None, Invariant, out ulong small)
            ? small
            : BigInteger.Parse(digits, Invariant);
        BigInteger mantissa = text[0] == '-' ? -size : size;
        int power = (int)exponent - decimals.Length;
        return power >= 0 ? (mantissa * PowerOfTen(power), 1) : (mantissa, PowerOfTen(-power));
    }

    private static BigInteger PowerOfTen(int n) => n < PowersOfTen.Length ? PowersOfTen[n] : BigInteger.Pow(10, n);

    /// <summary>The nearest double. Converting both sides first would round twice, or overflow.</summary>
    public static double Divide(BigInteger numerator, BigInteger denominator)
    {
        BigInteger size = BigInteger.Abs(numerator);
        int shift = (int)(denominator.GetBitLength() - size.GetBitLength()) + 61;
        (BigInteger quotient, BigInteger remainder) =
            shift >= 0 ? BigInteger.DivRem(size << shift, denominator) : BigInteger.DivRem(size, denominator << -shift);
        long bits = (long)quotient | (remainder.IsZero ? 0L : 1L);
        return numerator.Sign * Math.ScaleB(bits, -shift);
    }

    [GeneratedRegex(@"^[+-]?(?>[0-9]+\.?[0-9]*|\.[0-9]+)(?>[eE][+-]?[0-9]+)?\z")]
    private static partial Regex DecimalPattern();
}
