namespace AoiiVerified.Model;

/// <summary>
/// An unnormalised belief inside the look-ahead tree. With r slots left, a state needs r + 1 numbers: its mass π, then
/// u_k = Σ_d f(min(d + k, cap)) · b(i, d) for k = 1 to r, which is what m would be k slots on if never corrected.
/// </summary>
internal sealed class SearchNode(int states, int columns)
{
    public int Columns { get; } = columns;

    public int Count { get; set; }

    /// <summary>The estimate in force, which only the last-value estimator reads.</summary>
    public int Estimate { get; set; }

    public int[] States { get; } = new int[states];

    /// <summary><see cref="Columns"/> numbers for each of the first <see cref="Count"/> states.</summary>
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
