using System.Globalization;
using System.Numerics;
using System.Runtime.CompilerServices;
using Fractions;

namespace AoiiVerified.Formats;

/// <summary>Converts numbers to and from text, without rounding and whatever the machine's locale.</summary>
internal static class Numbers
{
    private static readonly CultureInfo Invariant = CultureInfo.InvariantCulture;
    private static readonly BigInteger[] PowersOfTen = [.. Enumerable.Range(0, 40).Select(n => BigInteger.Pow(10, n))];

    /// <summary>Reads a decimal (0.1 is 1/10), with or without an exponent, or a ratio of two such as 1/3.</summary>
    public static Fraction ParseExact(string text)
    {
        (BigInteger numerator, BigInteger denominator) = ParseRatio(text, Limits.Digits);
        return new Fraction(numerator, denominator);
    }

    /// <summary>
    /// Reads the same forms as <see cref="ParseExact"/>, and returns the nearest double. It allows more digits, for the
    /// long fractions of an exact trace.
    /// </summary>
    public static double ParseRounded(string text)
    {
        (BigInteger numerator, BigInteger denominator) = ParseRatio(text, Limits.AnswerDigits);
        return Divide(numerator, denominator);
    }

    /// <summary>The decimal that <paramref name="value"/> prints as, so that 0.1 becomes 1/10.</summary>
    public static Fraction ToExact(double value) => ParseExact(Shortest(value));

    /// <summary>The nearest double.</summary>
    public static double ToDouble(Fraction value) => Divide(value.Numerator, value.Denominator);

    /// <summary>
    /// The nearest double that does not print as more than the value, so that a lower bound stays one.
    /// </summary>
    public static double RoundedDown(Fraction value)
    {
        double rounded = Math.Min(ToDouble(value), double.MaxValue);
        while (double.IsFinite(rounded) && ToExact(rounded) > value)
        {
            rounded = Math.BitDecrement(rounded);
        }

        return rounded;
    }

    /// <summary>
    /// The nearest double that does not print as less than the value, so that an upper bound stays one.
    /// </summary>
    public static double RoundedUp(Fraction value) => 0 - RoundedDown(-value);

    /// <summary>
    /// A number with nothing rounded away: as a decimal where a short one is exact, and else as a fraction.
    /// </summary>
    public static string InFull(Fraction value)
    {
        if (ToDouble(value) is var rounded && double.IsFinite(rounded) && ToExact(rounded) == value)
        {
            return Shortest(rounded);
        }

        // A fraction of hundreds of digits says less than its size does.
        double log = BigInteger.Log10(BigInteger.Abs(value.Numerator)) - BigInteger.Log10(value.Denominator);
        return Ratio(value) is { Length: <= 60 } ratio ? ratio
            : rounded == 0 ? $"about 1e{Math.Round(log).ToString(Invariant)}"
            : $"a long fraction near {Shortest(rounded)} (its denominator has {value.Denominator.GetBitLength()} bits)";
    }

    /// <summary>The shortest decimal that reads back as the same double.</summary>
    public static string Shortest(double value) => value.ToString("R", Invariant).Replace('E', 'e');

    public static string Fixed(double value, int decimals) => value.ToString($"F{decimals}", Invariant);

    public static string Significant(double value, int digits) => value.ToString($"g{digits}", Invariant);

    /// <summary>A whole number with thousands separators, or with an exponent if it is huge.</summary>
    public static string Count(double value) => value.ToString(value < 1e15 ? "N0" : "g2", Invariant);

    /// <summary>A count with its noun: "1 slot", "2,000 slots".</summary>
    public static string Count(long value, string noun) => $"{Count(value)} {noun}{(value == 1 ? "" : "s")}";

    /// <summary>A fraction as "37/70", or as "3" if it is whole.</summary>
    public static string Ratio(Fraction value) =>
        value.Denominator.IsOne
            ? value.Numerator.ToString(Invariant)
            : $"{value.Numerator.ToString(Invariant)}/{value.Denominator.ToString(Invariant)}";

    /// <summary>Reads the same forms as <see cref="ParseExact"/>, without reducing the fraction.</summary>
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

    /// <summary>Whether the text is a decimal such as -1.5e3, with nothing around it.</summary>
    public static bool IsDecimal(ReadOnlySpan<char> text) => Scan(text).Digits > 0;

    /// <summary>
    /// Scans a decimal. It returns the number of digits (0 if the text is not a decimal), how many of them follow the
    /// point, their value as a whole number (valid up to 19 digits), and where the exponent starts. It is written by
    /// hand because a regex would take most of the time of reading a large matrix.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (int Digits, int Decimals, ulong Value, int End) Scan(ReadOnlySpan<char> text)
    {
        (int digits, int point, ulong value) = (0, -1, 0);
        int end = text is ['+' or '-', ..] ? 1 : 0;
        for (; end < text.Length; end++)
        {
            if (char.IsAsciiDigit(text[end]))
            {
                (digits, value) = (digits + 1, (10 * value) + text[end] - '0');
            }
            else if (text[end] == '.' && point < 0)
            {
                point = digits;
            }
            else
            {
                break;
            }
        }

        ReadOnlySpan<char> exponent = text[end..] switch
        {
            [] => "0",
            ['e' or 'E', '+' or '-', .. var rest] => rest,
            ['e' or 'E', .. var rest] => rest,
            _ => "",
        };
        bool valid = !exponent.IsEmpty && !exponent.ContainsAnyExceptInRange('0', '9');
        return (valid ? digits : 0, point < 0 ? 0 : digits - point, value, end);
    }

    private static (BigInteger, BigInteger) ParseDecimal(string part, string whole, int digitLimit)
    {
        ReadOnlySpan<char> text = part.AsSpan().Trim();
        (int digits, int decimals, ulong value, int end) = Scan(text);
        if (digits == 0)
        {
            throw new InputException($"{Names.Quote(whole)} is not a number such as 0.25 or 1/4");
        }

        Limits.Require(digits, digitLimit, "digits of a number", "round it");
        long exponent =
            end == text.Length ? 0
            : int.TryParse(text[(end + 1)..], Invariant, out int small) ? small
            : int.MaxValue;
        if (Math.Abs(exponent) > Limits.Exponent)
        {
            throw new InputException(
                $"the exponent of {Names.Quote(whole)} is past the limit of ±{Limits.Exponent}; "
                    + "use a smaller one, or write 0"
            );
        }

        BigInteger mantissa =
            digits > 19 ? BigInteger.Parse(text[..end].ToString().Replace(".", ""), Invariant)
            : text[0] == '-' ? -(BigInteger)value
            : value;
        int power = (int)exponent - decimals;
        return power >= 0 ? (mantissa * PowerOfTen(power), 1) : (mantissa, PowerOfTen(-power));
    }

    private static BigInteger PowerOfTen(int n) => n < PowersOfTen.Length ? PowersOfTen[n] : BigInteger.Pow(10, n);

    /// <summary>
    /// The double nearest to a quotient. Converting each side to a double first would round twice, or overflow.
    /// </summary>
    public static double Divide(BigInteger numerator, BigInteger denominator)
    {
        BigInteger size = BigInteger.Abs(numerator);

        // The quotient is scaled to about 61 bits. Its last bit is set if there is a remainder (a sticky bit), so that
        // the one conversion to 53 bits rounds correctly.
        int shift = (int)(denominator.GetBitLength() - size.GetBitLength()) + 61;
        (BigInteger quotient, BigInteger remainder) =
            shift >= 0 ? BigInteger.DivRem(size << shift, denominator) : BigInteger.DivRem(size, denominator << -shift);
        long bits = (long)quotient | (remainder.IsZero ? 0L : 1L);
        return numerator.Sign * Math.ScaleB(bits, -shift);
    }
}
