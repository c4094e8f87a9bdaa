namespace AoiiVerified.Solver;

/// <summary>A belief as a certificate holds it, in whole numbers over <see cref="TimeScale.Denominator"/>.</summary>
internal sealed record WholeBelief(StateLayers[] Rows, int? Held);

/// <summary>
/// A belief over the state and the age, which need not be normalised. It lists only the states that have probability,
/// and keeps a few numbers for each, called layers. Layer 0 is the probability of the state. Layer 1 is its age moment,
/// Σ_d d · b(i, d). If the penalty has a list of ages, layer k is instead the probability of the state together with an
/// age of at least k. The cost of a slot is linear in these numbers.
/// </summary>
internal sealed class Belief(int[] states, double[] amounts, int layers, int? held = null)
{
    /// <summary>The last value, if the monitor must give that as its estimate, and otherwise null.</summary>
    public int? Held { get; } = held;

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

    public double ModeProbability => Probability(Array.BinarySearch(States, Mode));

    /// <summary>A belief point's whole numbers, divided by the number that stands for probability 1.</summary>
    public static Belief FromWhole(WholeBelief whole, int layers, int denominator)
    {
        StateLayers[] known = whole.Rows;
        double[] amounts = new double[known.Length * layers];
        foreach ((int s, StateLayers row) in known.Index())
        {
            for (int layer = 0; layer < row.Values.Length; layer++)
            {
                amounts[(s * layers) + layer] = (double)row.Values[layer] / denominator;
            }
        }

        return new Belief(Array.ConvertAll(known, row => row.State), amounts, layers, whole.Held);
    }

    /// <summary>Gathers the states that have probability from an array indexed by state × layers + layer.</summary>
    public static Belief FromCells(ReadOnlySpan<double> cells, int layers, int firstState = 0, int? held = null)
    {
        int count = 0;
        for (int at = 0; at < cells.Length; at += layers)
        {
            count += cells[at] > 0 ? 1 : 0;
        }

        Belief belief = new(new int[count], new double[count * layers], layers, held);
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

    /// <summary>
    /// How far apart two amounts are: |a − b|^1.5 / (a + b)^0.5. Scaling both scales it alike, so it suits rare events
    /// as well as common ones. The exponent lies between that of a smooth value function, 2, and that of a kink, 1.
    /// </summary>
    public static double Distance(double a, double b) =>
        Math.Abs(a - b) is > 0 and var apart ? apart * Math.Sqrt(apart / (a + b)) : 0;

    /// <summary>The probability of the state at a position in <see cref="States"/>.</summary>
    public double Probability(int position) => Amounts[position * Layers];

    /// <summary>The sum of the distances between the amounts of two beliefs, once both are normalised.</summary>
    /// <param name="other">The other belief.</param>
    /// <param name="caution">
    /// The weight of an amount that the other understates, apart from the probability of this belief's mode.
    /// </param>
    /// <param name="enough">A sum at which to stop.</param>
    public double DistanceTo(Belief other, double caution, double enough)
    {
        (double sum, double mass, double otherMass, int mode) = (0, Mass, other.Mass, Mode);
        for (int s = 0, t = 0; sum < enough && (s < States.Length || t < other.States.Length); )
        {
            bool here = s < States.Length && (t == other.States.Length || States[s] <= other.States[t]);
            bool there = t < other.States.Length && (s == States.Length || other.States[t] <= States[s]);
            for (int layer = 0; layer < Layers; layer++)
            {
                double own = here ? Amounts[(s * Layers) + layer] / mass : 0;
                double others = there ? other.Amounts[(t * Layers) + layer] / otherMass : 0;
                sum += Distance(own, others) * (own > others && (layer > 0 || States[s] != mode) ? caution : 1);
            }

            (s, t) = (s + (here ? 1 : 0), t + (there ? 1 : 0));
        }

        return sum;
    }

    /// <summary>The most that any amount differs from the other belief's, as a share of the larger.</summary>
    public double LargestRelativeDifference(Belief other)
    {
        if (!States.AsSpan().SequenceEqual(other.States))
        {
            return 1;
        }

        double largest = 0;
        for (int at = 0; at < Amounts.Length; at++)
        {
            (double a, double b) = (Amounts[at], other.Amounts[at]);
            largest = a == b ? largest : Math.Max(largest, Math.Abs(a - b) / Math.Max(a, b));
        }

        return largest;
    }

    /// <summary>The non-zero amounts, by their cells.</summary>
    public (int Cell, double Amount)[] NonZeroCells()
    {
        List<(int, double)> cells = [];
        for (int at = 0; at < Amounts.Length; at++)
        {
            if (Amounts[at] > 0)
            {
                cells.Add(((States[at / Layers] * Layers) + (at % Layers), Amounts[at]));
            }
        }

        return [.. cells];
    }

    public Belief Normalised() =>
        Mass is var mass && mass > 0 ? new(States, Array.ConvertAll(Amounts, x => x / mass), Layers, Held) : this;

    /// <summary>This belief without the states that have less than a share of its mass.</summary>
    public Belief Without(double share)
    {
        double floor = Math.Max(share * Mass, 1e-100);
        int[] kept = [.. Enumerable.Range(0, States.Length).Where(s => Probability(s) >= floor)];
        Belief belief = new(Array.ConvertAll(kept, s => States[s]), new double[kept.Length * Layers], Layers, Held);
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
