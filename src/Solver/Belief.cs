namespace AoiiVerified.Solver;

/// <summary>
/// What is known, unnormalised, over the states that have probability. Each has a run of layers: its probability, and
/// then its mean age or, with an age list, its probabilities of each age or more.
/// </summary>
internal sealed class Belief(int[] states, double[] amounts, int depth)
{
    /// <summary>The states, rising.</summary>
    public int[] States { get; } = states;

    public double[] Amounts { get; } = amounts;

    public int Depth { get; } = depth;

    public double Mass
    {
        get
        {
            double mass = 0;
            for (int at = 0; at < Amounts.Length; at += Depth)
            {
                mass += Amounts[at];
            }

            return mass;
        }
    }

    /// <summary>The most probable state.</summary>
    public int Mode
    {
        get
        {
            int best = 0;
            for (int s = 1; s < States.Length; s++)
            {
                best = Probability(s) > Probability(best) ? s : best;
            }

            return States[best];
        }
    }

    /// <summary>Gathers the states that have probability from an array indexed by state × depth + layer.</summary>
    public static Belief FromCells(ReadOnlySpan<double> cells, int depth, int firstState = 0)
    {
        int count = 0;
        for (int at = 0; at < cells.Length; at += depth)
        {
            count += cells[at] > 0 ? 1 : 0;
        }

        Belief belief = new(new int[count], new double[count * depth], depth);
        for (int state = 0, s = 0; s < count; state++)
        {
            if (cells[state * depth] > 0)
            {
                belief.States[s] = firstState + state;
                for (int layer = 0; layer < depth; layer++)
                {
                    belief.Amounts[(s * depth) + layer] = cells[(state * depth) + layer];
                }

                s++;
            }
        }

        return belief;
    }

    /// <summary>The probability of the state at a position in <see cref="States"/>.</summary>
    public double Probability(int position) => Amounts[position * Depth];

    /// <summary>This belief without the states that have less than a share of its mass.</summary>
    public Belief Without(double share)
    {
        double floor = Math.Max(share * Mass, 1e-100);
        int[] kept = [.. Enumerable.Range(0, States.Length).Where(s => Probability(s) >= floor)];
        Belief belief = new(Array.ConvertAll(kept, s => States[s]), new double[kept.Length * Depth], Depth);
        for (int k = 0; k < kept.Length; k++)
        {
            Array.Copy(Amounts, kept[k] * Depth, belief.Amounts, k * Depth, Depth);
        }

        return belief;
    }

    /// <summary>Σ probability × value, for values by state.</summary>
    public double Mean(double[] values)
    {
        double sum = 0;
        for (int s = 0; s < States.Length; s++)
        {
            sum += Probability(s) * values[States[s]];
        }

        return sum;
    }
}
