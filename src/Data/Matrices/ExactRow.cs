using System.Numerics;
using System.Runtime.CompilerServices;
using Fractions;

namespace AoiiVerified.Data;

/// <summary>
/// A matrix row in exact arithmetic, as whole numerators over one common denominator. That is much faster to add up
/// than fractions, each sum of which needs a greatest common divisor.
/// </summary>
internal sealed class ExactRow
{
    /// <summary>
    /// A negative entry above −1 / Noise is read as 0. Rounding leaves such entries, as after a matrix exponential.
    /// </summary>
    private const long Noise = 1_000_000_000_000;

    private readonly MatrixRow row;
    private readonly BigInteger[] numerators;
    private readonly BigInteger total;
    private readonly BigInteger denominator = 1;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ExactRow(MatrixRow row)
    {
        this.row = row;
        (BigInteger Numerator, BigInteger Denominator)[] entries = Array.ConvertAll(row.Cells, Cell.ParseRatio);
        BigInteger[] denominators = [.. entries.Select(entry => entry.Denominator).Distinct()];
        foreach (BigInteger own in denominators)
        {
            denominator *= own / BigInteger.GreatestCommonDivisor(denominator, own);
            Transition.RequireDenominator(denominator);
        }

        Dictionary<BigInteger, BigInteger> factors = denominators.ToDictionary(own => own, own => denominator / own);
        numerators = new BigInteger[entries.Length];
        foreach ((int at, (BigInteger numerator, BigInteger own)) in entries.Index())
        {
            bool isNoise = numerator.Sign < 0 && -numerator * Noise < own;
            HasNoise |= isNoise;
            IsNegative |= numerator.Sign < 0 && !isNoise;
            numerators[at] =
                isNoise ? 0
                : own == denominator ? numerator
                : numerator * factors[own];
            total += numerators[at];
        }

        Sum = new Fraction(total, denominator);
        LastPlace = row.Cells.Any(cell => cell.Contains('/'))
            ? Fraction.Zero
            : new Fraction(BigInteger.One, denominator);
    }

    public Fraction Sum { get; }

    /// <summary>The unit of the finest decimal place that is written, or 0 if an entry is a ratio.</summary>
    public Fraction LastPlace { get; }

    public bool IsNegative { get; }

    /// <summary>Whether a tiny negative entry was read as 0.</summary>
    public bool HasNoise { get; }

    /// <summary>
    /// The non-zero entries divided by their sum. If the sum is <paramref name="scale"/> but for rounding, the doubles
    /// are divided by that instead; see <see cref="Transition.RoundingTolerance"/>.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Transition[] Normalized(Fraction scale)
    {
        if (total.Sign <= 0)
        {
            return [];
        }

        bool keep = ((Sum / scale) - 1).Abs() < Transition.RoundingTolerance;
        BigInteger divisor = keep ? denominator * scale.Numerator / scale.Denominator : total;
        Func<int, Fraction> exact = Exactly(row);
        List<Transition> entries = new(numerators.Length);
        for (int at = 0; at < numerators.Length; at++)
        {
            if (!numerators[at].IsZero)
            {
                entries.Add(new Transition(row.Targets[at], exact, Numbers.Divide(numerators[at], divisor)));
            }
        }

        Transition[] sorted = [.. entries];
        Array.Sort(Array.ConvertAll(sorted, entry => entry.To), sorted);
        return sorted;
    }

    // Exact values are seldom needed. Parsing the row again on demand takes far less memory than keeping them.
    private static Func<int, Fraction> Exactly(MatrixRow row)
    {
        Lazy<ExactRow> reread = new(() => new ExactRow(row));
        return to => new Fraction(reread.Value.numerators[Array.IndexOf(row.Targets, to)], reread.Value.total);
    }
}
