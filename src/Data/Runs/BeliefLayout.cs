namespace AoiiVerified.Data;

/// <summary>
/// The order of the cells in a flattened belief: state by state, as NumPy's ravel gives them, or age by age, as
/// MATLAB's b(:) does.
/// </summary>
internal sealed record BeliefLayout(int States, int Ages, bool ByAge)
{
    /// <summary>How many beliefs <see cref="Find"/> needs. It is limited so as to hold about a million cells.</summary>
    public static int Sampled(Scenario scenario) =>
        Math.Clamp(1_000_000 / (scenario.States.Count * (scenario.AgeCap + 1)), 2, 200);

    public static BeliefLayout Of(Scenario scenario, bool byAge) =>
        new(scenario.States.Count, scenario.AgeCap + 1, byAge);

    /// <summary>The layout in which more of the first beliefs are well formed. A tie goes to state by state.</summary>
    public static BeliefLayout Find(Scenario scenario, IReadOnlyList<double[]> first, Action<string> note)
    {
        int Fitting(bool byAge) =>
            first.Index().Sum(cells => RulesMet(Of(scenario, byAge).Rows(cells.Item), cells.Index + 1));
        BeliefLayout layout = Of(scenario, Fitting(true) > Fitting(false));
        note(
            layout.ByAge
                ? "the belief was read age by age, since its zeros do not fit state by state"
                : "the belief was read state by state: every age of the first state, then of the second"
        );
        return layout;
    }

    /// <summary>The belief, indexed [state][age].</summary>
    public double[][] Rows(double[] cells)
    {
        double[][] rows = new double[States][];
        for (int state = 0; state < States; state++)
        {
            rows[state] = new double[Ages];
            for (int age = 0; age < Ages; age++)
            {
                rows[state][age] = cells[ByAge ? (age * States) + state : (state * Ages) + age];
            }
        }

        return rows;
    }

    // In every belief, only the estimated state has mass at age 0, and it has none at other ages. And in slot t no age
    // is above t, unless the run began with older ones.
    private static int RulesMet(double[][] belief, int slot) =>
        (
            belief.Count(row => row[0] != 0) <= 1
            && belief.All(row => row[0] == 0 || !row.AsSpan(1).ContainsAnyExcept(0))
                ? 1
                : 0
        ) + (belief.All(row => Array.FindLastIndex(row, mass => mass != 0) <= slot) ? 1 : 0);
}
