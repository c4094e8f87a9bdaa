using System.Numerics;
using Fractions;

namespace AoiiVerified.Formats;

/// <summary>
/// One non-zero entry of a sparse distribution, both exactly and as a double. The distribution is a row of the
/// transition matrix, or a sensor's likelihoods in one state.
/// </summary>
internal readonly record struct Transition
{
    /// <summary>How far a row's sum may be from 1 and still be rescaled.</summary>
    public static readonly Fraction SumTolerance = new(1, 10_000);

    /// <summary>How far a row's sum may be from 1 and be rescaled with no note.</summary>
    public static readonly Fraction SilentTolerance = new(1, 1_000_000_000);

    /// <summary>
    /// A row whose sum is this near to 1 was written from doubles. It keeps those doubles, and only its exact values
    /// are rescaled, so that loading and saving a file does not change its last digits.
    /// </summary>
    public static readonly Fraction RoundingTolerance = new(1, 1_000_000_000_000_000);

    // Either a Fraction, or a function from To to a Fraction that all the entries of a row share.
    private readonly object exact;

    public Transition(int to, Fraction exact, double probability) =>
        (To, this.exact, Probability) = (to, exact, probability);

    /// <summary>An entry whose exact value is computed on demand, which saves memory in a large matrix.</summary>
    public Transition(int to, Func<int, Fraction> exact, double probability) =>
        (To, this.exact, Probability) = (to, exact, probability);

    /// <summary>The position of the next state, or of the reading.</summary>
    public int To { get; }

    public double Probability { get; }

    public Fraction Exact => exact is Func<int, Fraction> row ? row(To) : (Fraction)exact;

    /// <summary>The exact sum of a row.</summary>
    public static Fraction Sum(IEnumerable<Fraction> row)
    {
        Fraction sum = Fraction.Zero;
        foreach (Fraction entry in row)
        {
            sum += entry;
            RequireDenominator(sum.Denominator);
        }

        return sum;
    }

    public static void RequireDenominator(BigInteger common) =>
        Limits.Require(
            common.GetBitLength(),
            Limits.RowDenominatorBits,
            "bits in the common denominator of a row",
            "write its entries as decimals"
        );

    /// <summary>Drops the zeros from non-negative weights and divides the rest by their sum.</summary>
    public static Transition[] Normalize(IEnumerable<(int To, Fraction Weight)> weights)
    {
        (int To, Fraction Weight)[] row = [.. weights.Where(entry => !entry.Weight.IsZero).OrderBy(entry => entry.To)];
        return Divide(row, Sum(row.Select(entry => entry.Weight)));
    }

    /// <summary>Checks that each row is a distribution, and rescales those that miss 1 only by rounding.</summary>
    public static Transition[][] Stochastic(
        IReadOnlyList<(int To, Fraction Weight)[]> rows,
        IReadOnlyList<string> states,
        Action<string>? note
    )
    {
        List<string> rescaled = [];
        Transition[][] result = new Transition[rows.Count][];
        for (int from = 0; from < rows.Count; from++)
        {
            result[from] = Distribution(
                rows[from],
                $"row {from + 1} ({Names.Quote(states[from])})",
                to => $"column {to + 1}",
                () =>
                    ColumnsSumToOne(rows)
                        ? "the columns sum to 1, so the matrix seems transposed (Julia and MATLAB store by column); "
                            + "a row holds the probabilities of leaving one state"
                        : "a row holds the probabilities of leaving one state",
                () => rescaled.Add(states[from])
            );
        }

        if (rescaled.Count > 0)
        {
            note?.Invoke($"rescaled the rows of {Names.List(rescaled)} to sum to 1");
        }

        return result;
    }

    /// <summary>Checks that weights are a distribution, and rescales them if they miss 1 only by rounding.</summary>
    /// <param name="weights">Each position with its weight.</param>
    /// <param name="place">What to call the whole in an error.</param>
    /// <param name="entryName">What to call one position.</param>
    /// <param name="hint">What to add when the sum is wrong.</param>
    /// <param name="rescaled">Called if the change is large enough to mention.</param>
    public static Transition[] Distribution(
        IEnumerable<(int To, Fraction Weight)> weights,
        string place,
        Func<int, string> entryName,
        Func<string> hint,
        Action rescaled
    )
    {
        (int To, Fraction Weight)[] row = [.. weights.Where(entry => !entry.Weight.IsZero).OrderBy(entry => entry.To)];
        if (Array.FindIndex(row, entry => entry.Weight.IsNegative) is >= 0 and int at)
        {
            string value = Numbers.Shortest(Numbers.ToDouble(row[at].Weight));
            throw new InputException($"{place}, {entryName(row[at].To)}: {value} is negative");
        }

        Fraction sum = InputException.At(place, () => Sum(row.Select(entry => entry.Weight)));
        if ((sum - 1).Abs() > SumTolerance)
        {
            throw new InputException(
                $"{place} sums to {Numbers.Significant(Numbers.ToDouble(sum), 10)}, not 1; {hint()}"
            );
        }

        if ((sum - 1).Abs() > SilentTolerance)
        {
            rescaled();
        }

        return Divide(row, sum);
    }

    private static bool ColumnsSumToOne(IReadOnlyList<(int To, Fraction Weight)[]> rows)
    {
        double[] sums = new double[rows.Count];
        foreach ((int to, Fraction weight) in rows.SelectMany(row => row))
        {
            sums[to] += Numbers.ToDouble(weight);
        }

        return Array.TrueForAll(sums, sum => Math.Abs(sum - 1) <= Numbers.ToDouble(SumTolerance));
    }

    private static Transition[] Divide((int To, Fraction Weight)[] row, Fraction sum)
    {
        bool keep = (sum - 1).Abs() < RoundingTolerance;
        return Array.ConvertAll(row, entry =>
        {
            Fraction exact = entry.Weight / sum;
            return new Transition(entry.To, exact, Numbers.ToDouble(keep ? entry.Weight : exact));
        });
    }
}
