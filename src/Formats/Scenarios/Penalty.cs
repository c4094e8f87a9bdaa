using Fractions;

namespace AoiiVerified.Formats;

/// <summary>The cost of one slot, f(age) · W(state, estimate), in place of the plain AoII. Immutable.</summary>
public sealed class Penalty
{
    /// <summary>Describes a penalty. A double stands for the decimal that it prints as.</summary>
    /// <param name="age">
    /// f(1), f(2) and so on, never negative or falling. The last holds for older ages. Null means f(d) = d.
    /// </param>
    /// <param name="weights">
    /// W, indexed [state][estimate]: square, never negative, and 0 on the diagonal. Null means 1 off the diagonal.
    /// </param>
    /// <exception cref="InputException">The numbers break those rules.</exception>
    public Penalty(IEnumerable<double>? age = null, double[][]? weights = null)
        : this(
            (
                age?.Select(Numbers.ToExact).ToArray(),
                weights?.Select(row => Array.ConvertAll(row, Numbers.ToExact)).ToArray()
            )
        ) { }

    internal Penalty((Fraction[]? Age, Fraction[][]? Weights) exact)
    {
        if (exact.Age is { } age)
        {
            InputException.At("\"age\"", () => RequireAge(age));
        }

        if (exact.Weights is { } weights)
        {
            InputException.At("\"weights\"", () => RequireWeights(weights));
        }

        (ExactAge, ExactWeights) = exact;
        Age = ExactAge?.Select(Numbers.ToDouble).ToArray().AsReadOnly();
    }

    /// <summary>f(1), f(2) and so on, or null for f(d) = d. The last holds for older ages.</summary>
    public IReadOnlyList<double>? Age { get; }

    internal Fraction[]? ExactAge { get; }

    internal Fraction[][]? ExactWeights { get; }

    /// <summary>W as a new array indexed [state][estimate], or null where every wrong estimate weighs 1.</summary>
    public double[][]? GetWeights() => ExactWeights?.Select(row => Array.ConvertAll(row, Numbers.ToDouble)).ToArray();

    /// <summary>Refuses too many states for a dense matrix of weights.</summary>
    internal static void RequireWeighable(int states) =>
        Limits.Require(states, Limits.WeightedStates, "states with weights", "use fewer states");

    private static void RequireAge(Fraction[] age)
    {
        if (age.Length == 0)
        {
            throw new InputException("the list is empty; give at least the penalty of age 1, or leave the list out");
        }

        Limits.Require(age.Length, Limits.AgeCap, "ages in the list", "shorten it, as its last value holds on");
        for (int d = 0; d < age.Length; d++)
        {
            if (!InRange(age[d]))
            {
                throw OutOfRange($"age {d + 1}", age[d]);
            }

            if (d > 0 && age[d] < age[d - 1])
            {
                throw new InputException(
                    $"the penalty falls from {Show(age[d - 1])} at age {d} to {Show(age[d])} at age {d + 1}; "
                        + "it must never fall"
                );
            }
        }
    }

    private static void RequireWeights(Fraction[][] weights)
    {
        RequireWeighable(weights.Length);
        foreach ((int state, Fraction[] row) in weights.Index())
        {
            if (row.Length != weights.Length)
            {
                throw new InputException(
                    $"row {state + 1} has {Numbers.Count(row.Length, "number")}, but there are "
                        + $"{Numbers.Count(weights.Length, "row")}; "
                        + "give a row for each state and a column for each estimate"
                );
            }

            if (Array.FindIndex(row, weight => !InRange(weight)) is >= 0 and int estimate)
            {
                throw OutOfRange($"row {state + 1}, column {estimate + 1}", row[estimate]);
            }

            if (!row[state].IsZero)
            {
                throw new InputException(
                    $"row {state + 1}, column {state + 1}: {Show(row[state])} is on the diagonal, which must be 0, "
                        + "as a right estimate costs nothing"
                );
            }
        }
    }

    private static bool InRange(Fraction value) => !value.IsNegative && value <= Limits.Penalty;

    private static InputException OutOfRange(string place, Fraction value) =>
        new(
            value.IsNegative
                ? $"{place}: {Show(value)} is negative"
                : $"{place}: {Show(value)} is past the limit of {Numbers.Count(Limits.Penalty)}; use a larger unit"
        );

    private static string Show(Fraction value) => Numbers.Shortest(Numbers.ToDouble(value));
}
