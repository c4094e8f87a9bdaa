using Fractions;

namespace AoiiVerified.Formats;

/// <summary>One non-zero entry in a row of the transition matrix.</summary>
internal readonly record struct Transition(int To, Fraction Exact, double Probability)
{
    /// <summary>How far a row's sum may be from 1 and still be rescaled.</summary>
    public static readonly Fraction Slack = new(1, 10_000);

    private static readonly Fraction SilentSlack = new(1, 1_000_000_000);
    private static readonly Fraction RoundingSlack = new(1, 1_000_000_000_000_000);

    /// <summary>The exact sum of a row.</summary>
    public static Fraction Sum(IEnumerable<Fraction> row)
    {
        Fraction sum = Fraction.Zero;
        foreach (Fraction entry in row)
        {
            sum += entry;
            Limits.Require(
                sum.Denominator.GetBitLength(),
                Limits.RowDenominatorBits,
                "bits in the common denominator of a row",
                "write its entries as decimals"
            );
        }

        return sum;
    }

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
            string place = $"row {from + 1} ({Names.Quote(states[from])})";
            (int To, Fraction Weight)[] row =
            [
                .. rows[from].Where(entry => !entry.Weight.IsZero).OrderBy(entry => entry.To),
            ];
            foreach ((int to, Fraction weight) in row.Where(entry => entry.Weight.IsNegative))
            {
                throw new InputException(
                    $"{place}, column {to + 1}: {Numbers.Shortest(Numbers.ToDouble(weight))} is negative"
                );
            }

            Fraction sum = InputException.At(place, () => Sum(row.Select(entry => entry.Weight)));
            if ((sum - 1).Abs() > Slack)
            {
                throw new InputException(
                    $"{place} sums to {Numbers.Significant(Numbers.ToDouble(sum), 10)}, not 1; a row holds the probabilities of leaving one state"
                );
            }

            if ((sum - 1).Abs() > SilentSlack)
            {
                rescaled.Add(states[from]);
            }

            result[from] = Divide(row, sum);
        }

        if (rescaled.Count > 0)
        {
            note?.Invoke($"rescaled the rows of {Names.List(rescaled)} to sum to 1");
        }

        return result;
    }

    // A row written from doubles keeps those doubles, so that saving and loading changes nothing.
    private static Transition[] Divide((int To, Fraction Weight)[] row, Fraction sum)
    {
        bool keep = (sum - 1).Abs() < RoundingSlack;
        return Array.ConvertAll(row, entry =>
        {
            Fraction exact = entry.Weight / sum;
            return new Transition(entry.To, exact, Numbers.ToDouble(keep ? entry.Weight : exact));
        });
    }
}
