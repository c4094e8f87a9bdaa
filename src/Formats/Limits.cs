namespace AoiiVerified.Formats;

/// <summary>The sizes past which input is refused. docs/limits.md lists them.</summary>
internal static class Limits
{
    public const int States = 100_000;
    public const int Sensors = 256;
    public const int AgeCap = 10_000;
    public const int BeliefCells = 20_000_000;
    public const int TransitionsBySensors = 10_000_000;
    public const int Depth = 16;
    public const long LookAheadWork = 10_000_000_000;
    public const int TextBytes = 64 << 20;
    public const int Nesting = 32;
    public const int NameLength = 1_000;
    public const int Digits = 400;
    public const int AnswerDigits = 10_000;
    public const int Exponent = 400;
    public const int RowDenominatorBits = 16_384;
    public const int Price = 1_000_000;
    public const int Penalty = 1_000_000;
    public const int WeightedStates = 1_024;

    public static void Require(double amount, long limit, string what, string remedy)
    {
        if (amount > limit)
        {
            throw new InputException(
                $"{what}: {Numbers.Count(amount)} is past the limit of {Numbers.Count(limit)}; {remedy}"
            );
        }
    }

    /// <summary>Passes on text to be written, unless it is too long to be read back.</summary>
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

    /// <summary>Refuses a look-ahead that could take too long for one decision.</summary>
    /// <param name="scenario">The scenario to be searched.</param>
    /// <param name="depth">Slots of look-ahead.</param>
    /// <param name="columns">The numbers that the search carries for each state.</param>
    public static void RequireLookAhead(Scenario scenario, int depth, int columns)
    {
        Require(depth, Depth, "look-ahead depth", "lower the depth");
        if (depth == 0)
        {
            return;
        }

        // Each level multiplies the (node, state) pairs by at most this: a state reaches no more readings than successors.
        int successors = scenario.Rows.Max(row => row.Length);
        double growth = 1 + scenario.Sensors.Sum(sensor => Math.Min(sensor.Readings.Length, successors));
        double work =
            (double)scenario.TransitionCount * (scenario.Sensors.Count + 1) * columns * Math.Pow(growth, depth - 1);
        Require(work, LookAheadWork, $"look-ahead work at depth {depth}", "lower the depth");
    }
}
