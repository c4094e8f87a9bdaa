namespace AoiiVerified.Data;

/// <summary>A belief's order of cells: state by state as NumPy flattens, or age by age as MATLAB does.</summary>
internal sealed record BeliefLayout(int States, int Ages, bool ByAge)
{
    /// <summary>How many beliefs to look at, so that about a million cells are held.</summary>
    public static int Sampled(Scenario scenario) =>
        Math.Clamp(1_000_000 / (scenario.States.Count * (scenario.AgeCap + 1)), 2, 200);

    public static BeliefLayout Of(Scenario scenario, bool byAge) =>
        new(scenario.States.Count, scenario.AgeCap + 1, byAge);

    /// <summary>The layout under which more of the first beliefs have the form that every belief has.</summary>
    public static BeliefLayout Find(Scenario scenario, IReadOnlyList<double[]> first, Action<string> note)
    {
        int Fitting(bool byAge) =>
            first.Index().Count(cells => IsWellFormed(Of(scenario, byAge).Rows(cells.Item), cells.Index + 1));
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

    // Only the estimate has mass at age 0, and it has no other. No age is greater than the slot.
    private static bool IsWellFormed(double[][] belief, int slot) =>
        belief.Count(row => row[0] != 0) <= 1
        && belief.All(row => Array.FindLastIndex(row, mass => mass != 0) <= (row[0] != 0 ? 0 : slot));
}
