namespace AoiiVerified.Formats;

/// <summary>The stationary distribution of one closed class, however rare its moves are.</summary>
internal static class StationaryDistribution
{
    private const double MostWork = 1e10;
    private const double MostCells = 5e7;

    /// <summary>The probabilities of the members, which must be in rising order. Null if it is out of reach.</summary>
    public static double[]? Solve(Scenario scenario, int[] members)
    {
        // The members are numbered backwards, so that the first is the one that is not eliminated.
        int size = members.Length;
        int Position(int state) => size - 1 - Array.BinarySearch(members, state);
        (int From, int To, double P)[] moves =
        [
            .. from state in members
            from move in scenario.Rows[state]
            where move.To != state
            select (Position(state), Position(move.To), move.Probability),
        ];
        double band = StateElimination.Band(moves);
        if (size * band * band > MostWork || size * ((2 * band) + 1) > MostCells)
        {
            return null;
        }

        // The embedded jump chain is solved, and each state is then weighed by its mean holding time. That way moves
        // may be as rare as a double allows.
        double[] jump = new double[size];
        Array.ForEach(moves, move => jump[move.From] += move.P);
        if (size > 1 && jump.Contains(0))
        {
            return null;
        }

        StateElimination jumps = new([.. moves.Select(move => move with { P = move.P / jump[move.From] })], size, 1);
        if (jumps.Underflowed)
        {
            return null;
        }

        // This is done in logarithms, since the ratio between the ends of a long drifting chain overflows a double.
        double[] logs = new double[size];
        for (int state = size - 2; state >= 0; state--)
        {
            logs[state] = LogOfSum([.. jumps.Inflows(state).Select(term => logs[term.Later] + Math.Log(term.Slots))]);
        }

        logs = size > 1 ? [.. logs.Zip(jump, (log, chance) => log - Math.Log(chance))] : logs;
        double total = LogOfSum(logs);
        return Array.ConvertAll(members, state => Math.Exp(logs[Position(state)] - total));
    }

    private static double LogOfSum(double[] logs) =>
        logs.Max() is var largest && double.IsFinite(largest)
            ? largest + Math.Log(logs.Sum(log => Math.Exp(log - largest)))
            : largest;
}
