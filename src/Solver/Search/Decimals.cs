using System.Numerics;
using Fractions;

namespace AoiiVerified.Solver;

/// <summary>From doubles to the short exact numbers of a certificate.</summary>
internal static class Decimals
{
    private const int BoundDigits = 8;

    /// <summary>The greatest power of ten up to a size, exactly and as a double. Tiny sizes give 1e-100.</summary>
    public static (Fraction Exact, double Value) Unit(double size)
    {
        int power = (int)Math.Floor(Math.Log10(Math.Max(size, 1e-100)));
        BigInteger magnitude = BigInteger.Pow(10, Math.Abs(power));
        Fraction unit = power < 0 ? new Fraction(1, magnitude) : new Fraction(magnitude);
        return (unit, Numbers.ToDouble(unit));
    }

    /// <summary>
    /// Rounds a bound to eight significant digits. Pass <see cref="Math.Floor(double)"/> for a lower bound, and
    /// <see cref="Math.Ceiling(double)"/> for an upper one.
    /// </summary>
    public static Fraction Bound(double value, Func<double, double> round)
    {
        (Fraction exact, double unit) = Unit(value * Math.Pow(10, 1 - BoundDigits));
        return exact * new Fraction((long)round(value / unit));
    }
}
