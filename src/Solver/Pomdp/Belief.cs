namespace AoiiVerified.Solver;

/// <summary>
/// A belief over the state and the age, which need not be normalised. It lists only the states that have probability,
/// and keeps a few numbers for each, called layers. Layer 0 is the probability of the state. Layer 1 is its age moment,
/// Σ_d d · b(i, d). If the penalty has a list of ages, layer k is instead the probability of the state together with an
/// age of at least k. The cost of a slot is linear in these numbers.
/// </summary>
internal sealed class Belief(int[] states, double[] amounts, int layers)
{
    /// <summary>The states, rising.</summary>
    public int[] States { get; } = states;

    /// <summary>The layers of the first state, then those of the second, and so on.</summary>
    public double[] Amounts { get; } = amounts;

    public int Layers { get; } = layers;

    /// <summary>The total probability.</summary>
    public double Mass
    {
        get
        {
            double mass = 0;
            for (int at = 0; at < Amounts.Length; at += Layers)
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

    /// <summary>Gathers the states that have probability from an array indexed by state × layers + layer.</summary>
    public static Belief FromCells(ReadOnlySpan<double> cells, int layers, int firstState = 0)
    {
        int count = 0;
        for (int at = 0; at < cells.Length; at += layers)
        {
            count += cells[at] > 0 ? 1 : 0;
        }

        Belief belief = new(new int[count], new double[count * layers], layers);
        for (int state = 0, s = 0; s < count; state++)
        {
            if (cells[state * layers] > 0)
            {
                belief.States[s] = firstState + state;
                for (int layer = 0; layer < layers; layer++)
                {
                    belief.Amounts[(s * layers) + layer] = cells[(state * layers) + layer];
                }

                s++;
            }
        }

        return belief;
    }

    /// <summary>The probability of the state at a position in <see cref="States"/>.</summary>
    public double Probability(int position) => Amounts[position * Layers];

    /// <summary>This belief without the states that have less than a share of its mass.</summary>
    public Belief Without(double share)
    {
        double floor = Math.Max(share * Mass, 1e-100);
        int[] kept = [.. Enumerable.Range(0, States.Length).Where(s => Probability(s) >= floor)];
        Belief belief = new(Array.ConvertAll(kept, s => States[s]), new double[kept.Length * Layers], Layers);
        for (int k = 0; k < kept.Length; k++)
        {
            Array.Copy(Amounts, kept[k] * Layers, belief.Amounts, k * Layers, Layers);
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
