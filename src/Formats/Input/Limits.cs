using Fractions;

namespace AoiiVerified.Formats;

/// <summary>
/// The sizes past which input is refused, so that a mistaken input ends in a message and does not exhaust memory or
/// time. docs/limits.md lists them.
/// </summary>
internal static class Limits
{
    public const int States = 100_000;
    public const int Sensors = 256;
    public const int Sources = 100_000;
    public const int AgeCap = 10_000;

    /// <summary>States × (age cap + 1), which is the number of probabilities in one belief.</summary>
    public const int BeliefCells = 20_000_000;

    /// <summary>The numbers in the beliefs of runs that are stepped side by side.</summary>
    public const int BatchCells = 100_000_000;

    /// <summary>Non-zero transitions × (sensors + 1), which is the work of looking one slot ahead.</summary>
    public const int TransitionsBySensors = 10_000_000;

    /// <summary>The depth of a look-ahead.</summary>
    public const int Depth = 16;
    public const long LookAheadWork = 10_000_000_000;

    /// <summary>The size of one line, or of a file that is read whole.</summary>
    public const int TextBytes = 64 << 20;

    /// <summary>The depth of brackets in JSON.</summary>
    public const int Nesting = 32;
    public const int NameLength = 1_000;

    /// <summary>The digits of a number in a scenario or a matrix.</summary>
    public const int Digits = 400;

    /// <summary>The digits of a number in a trace, whose exact fractions grow longer with every slot.</summary>
    public const int AnswerDigits = 10_000;
    public const int Exponent = 400;

    /// <summary>The size of a row's common denominator, which bounds the cost of adding the row exactly.</summary>
    public const int RowDenominatorBits = 16_384;
    public const int Price = 1_000_000;
    public const int Penalty = 1_000_000;

    /// <summary>The states of a scenario whose penalty has weights, since those are a dense matrix.</summary>
    public const int WeightedStates = 1_024;
    public const long Slots = 1_000_000_000_000;

    /// <summary>Refuses an amount past its limit. <paramref name="remedy"/> tells the user what to lower.</summary>
    public static void Require(double amount, long limit, string what, string remedy)
    {
        if (amount > limit)
        {
            throw new InputException(
                $"{what}: {Numbers.Count(amount)} is past the limit of {Numbers.Count(limit)}; {remedy}"
            );
        }
    }

    public static void RequireRange(string name, long value, long least, long most)
    {
        if (value < least || value > most)
        {
            throw new InputException(
                $"{name} must be from {Numbers.Count(least)} to {Numbers.Count(most)}, not {Numbers.Count(value)}"
            );
        }
    }

    /// <summary>Refuses so many runs side by side that their beliefs would not fit in memory.</summary>
    public static void RequireBatch(int runs, Scenario scenario, bool uncapped, string name)
    {
        Require(runs * Cells(scenario, uncapped), BatchCells, $"{name} × states × (age cap + 8)", $"lower {name}");
    }

    /// <summary>Refuses a fleet whose beliefs would not fit in memory.</summary>
    public static void RequireFleet(Fleet fleet, bool uncapped)
    {
        double cells = fleet.Sources.Sum(entry => entry.Count * Cells(entry.Scenario, uncapped));
        Require(cells, BatchCells, "sources × states × (age cap + 8)", "use fewer sources, or a lower cap");
    }

    public static Fraction RequireBudget(Fraction share) =>
        share > 0 && share <= 1
            ? share
            : throw new InputException("a budget is a share of the slots, above 0 and at most 1");

    public static void RequireThreads(int threads) => RequireRange("threads", threads, 1, 4096);

    /// <summary>Returns text that is about to be written, or refuses it if it would be too long to read back.</summary>
    public static string Readable(string text, string what)
    {
        Require(
            System.Text.Encoding.UTF8.GetByteCount(text),
            TextBytes,
            $"bytes in {what}",
            "use fewer states or a lower cap"
        );
        return text;
    }

    public static void RequireStates(double count) => Require(count, States, "states", "use fewer states");

    // Besides its ages, a belief keeps about eight numbers for each state.
    private static double Cells(Scenario scenario, bool uncapped) =>
        scenario.States.Count * (8.0 + (uncapped ? scenario.Penalty?.Age?.Count ?? 0 : scenario.AgeCap));
}
