namespace AoiiVerified.Solver;

/// <summary>
/// Rounds beliefs to the whole numbers of a belief point, and tells when two points are nearly the same. Both are done
/// relative to the source's time scale.
/// </summary>
/// <param name="problem">The problem.</param>
/// <param name="precision">The relative error that can be ignored. It follows the gap between the bounds.</param>
internal sealed class Quantiser(BeliefMdp problem, double precision)
{
    // Grid spacings for rejecting near-duplicate points, as Key takes them. The fine one is used along a run or a
    // trial, and where the coarse one leaves too few points.
    public const double Coarse = 0.5;
    public const double Fine = 0.005;

    /// <summary>Normalises a belief and rounds it down to whole numbers, without its negligible amounts.</summary>
    /// <remarks>A point joins a mixture only where all of its cells fit, so tiny cells make it less useful.</remarks>
    public WholeBelief Round(Belief belief)
    {
        int mode = belief.Mode;
        double floor = precision * 0.01 * problem.Time.Smallest(belief) * belief.Mass;
        int mostStates = Simplex.MostRows * 3 / 4 / belief.Layers;
        if (!problem.HasAgeList && belief.Amounts.Length > Simplex.MostRows)
        {
            // A point must fit into the linear program, so a broad belief keeps only its likeliest states.
            IEnumerable<double> probabilities = belief.States.Select((_, s) => belief.Probability(s));
            floor = Math.Max(floor, probabilities.OrderDescending().ElementAt(mostStates));
        }
        else if (belief.Amounts.Length > Simplex.MostRows)
        {
            // With a long list of ages it keeps the largest amounts, as no layer is more than its state's probability.
            floor = Math.Max(floor, belief.Amounts.OrderDescending().ElementAt(Simplex.MostRows * 3 / 4));
        }

        int[] kept =
        [
            .. Enumerable
                .Range(0, belief.States.Length)
                .Where(s => belief.Probability(s) > floor || belief.States[s] == mode),
        ];
        double scale = problem.Time.Denominator / kept.Sum(belief.Probability);
        StateLayers Row(int s)
        {
            long[] values = new long[belief.Layers];
            for (int layer = 0; layer < values.Length; layer++)
            {
                double amount = belief.Amounts[(s * belief.Layers) + layer];
                values[layer] = amount > floor || layer == 0 ? (long)(amount * scale) : 0;
            }

            int used = 1 + Math.Max(0, values.AsSpan().LastIndexOfAnyExcept(0));
            return new StateLayers(belief.States[s], values[..used]);
        }

        StateLayers[] rows = [.. kept.Select(Row).Where(row => row.Values[0] > 0)];
        Array.Find(rows, row => row.State == mode).Values[0] +=
            problem.Time.Denominator - rows.Sum(row => row.Values[0]);
        return new(rows, belief.Held);
    }

    /// <summary>
    /// A hash that two points share if their amounts differ by a ratio of less than about 1 + precision × fineness.
    /// Amounts far below the source's rate of change count as 0, except on the fine grid: a point with any amount in a
    /// cell cannot stand in for a belief that has none there.
    /// </summary>
    public long Key(WholeBelief known, double fineness)
    {
        double grain = Math.Max(precision * fineness, 1e-6);
        double unit = problem.Time.Denominator * problem.Time.Rate;
        long key = (known.Held + 1) ?? 0;
        foreach ((int state, long[] values) in known.Rows)
        {
            for (int layer = 0; layer < values.Length; layer++)
            {
                long rounded = (long)((RoughLog2(1 + (values[layer] / unit)) / grain) + 0.5);
                if (rounded > 0 || (values[layer] > 0 && fineness <= Fine && problem.IsSmall))
                {
                    key = unchecked((((key * 1_000_003) + (state * 1_009L) + layer + 1) * 998_244_353) + rounded);
                }
            }
        }

        return key;
    }

    /// <summary>
    /// log₂, interpolated linearly between powers of 2. Unlike Math.Log2, it is the same on every system.
    /// </summary>
    private static double RoughLog2(double value) => Math.ILogB(value) + Math.ScaleB(value, -Math.ILogB(value)) - 1;
}
