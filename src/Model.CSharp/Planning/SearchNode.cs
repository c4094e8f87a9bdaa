namespace AoiiVerified.Model;

/// <summary>
/// An unnormalised belief inside the look-ahead tree, reduced to what the remaining slots can depend on.
/// </summary>
/// <remarks>
/// With r slots left, a state i needs only r + 1 numbers, called its columns. Column 0 is its mass π(i). Column k is
/// the age projection u_k(i) = Σ_d f(min(d + k, cap)) · b(i, d), which is what that mass will cost in k slots if no
/// estimate is right before then. So the search is exact, and its time does not grow with the cap.
/// </remarks>
internal sealed class SearchNode(int states, int columns)
{
    public int Columns { get; } = columns;

    /// <summary>The number of states in the support.</summary>
    public int Count { get; set; }

    /// <summary>The current estimate. Only the last-value estimator reads it.</summary>
    public int Estimate { get; set; }

    public int[] States { get; } = new int[states];

    /// <summary>The columns of the support's states, in order: state States[k] starts at k · Columns.</summary>
    public double[] Entries { get; } = new double[states * columns];

    public ReadOnlySpan<int> Support => States.AsSpan(0, Count);

    public void Load(Belief belief)
    {
        int count = 0;
        foreach (int state in belief.Support)
        {
            States.At(count) = state;
            Entries.At(count * Columns) = belief.Mass.At(state);
            belief.ProjectAges(state, Entries.AsSpan((count * Columns) + 1, Columns - 1));
            count++;
        }

        (Count, Estimate) = (count, belief.Estimate);
    }

    /// <summary>The sums of the first two columns.</summary>
    public (double Mass, double Age) Totals()
    {
        (double mass, double age) = (0, 0);
        for (int at = 0, end = Count * Columns; at < end; at += Columns)
        {
            mass += Entries.At(at);
            age += Entries.At(at + 1);
        }

        return (mass, age);
    }
}
