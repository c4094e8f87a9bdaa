namespace AoiiVerified.Formats;

/// <summary>
/// The GTH algorithm (Grassmann, Taksar and Heyman): Gaussian elimination for Markov chains. States 0, 1, 2 and so on
/// are removed in turn, and the paths through each are added to the moves between the states that remain. It never
/// subtracts, so tiny probabilities keep their digits. It works within the band of the matrix, so a grid costs far less
/// than a dense solve.
/// </summary>
internal sealed class StateElimination
{
    private readonly int size;
    private readonly int band;

    // Above the diagonal, row k holds the moves of state k at the time of its removal. Below it, column k holds the
    // mean number of slots spent in k for each slot in a later state.
    private readonly double[] cells;

    // For each removed state, its probability of moving to a later state.
    private readonly double[] leaving;

    /// <param name="moves">The non-zero transition probabilities.</param>
    /// <param name="size">The number of states.</param>
    /// <param name="kept">How many of the last states are not removed. Each closed class must have one of them.</param>
    public StateElimination((int From, int To, double P)[] moves, int size, int kept)
    {
        (this.size, band) = (size, Band(moves));
        (cells, leaving) = (new double[size * ((2 * band) + 1)], new double[size - kept]);
        Array.ForEach(moves, move => cells[At(move.From, move.To)] = move.P);
        for (int k = 0; k < leaving.Length; k++)
        {
            ReadOnlySpan<double> exits = cells.AsSpan(At(k, k + 1), End(k) - k - 1);
            leaving[k] = exits.ToArray().Sum();
            for (int i = k + 1; i < End(k); i++)
            {
                if (cells[At(i, k)] > 0)
                {
                    cells[At(i, k)] /= leaving[k];
                    SpanMath.AddScaled(exits, cells[At(i, k)], cells.AsSpan(At(i, k + 1)));
                }
            }
        }
    }

    /// <summary>Whether some state is left so rarely that doubles cannot hold the time spent in it.</summary>
    public bool Underflowed => Array.Exists(leaving, chance => double.IsInfinity(1 / chance));

    /// <summary>The greatest distance of a move from the diagonal.</summary>
    public static int Band((int From, int To, double P)[] moves) =>
        moves.Select(move => Math.Abs(move.From - move.To)).DefaultIfEmpty().Max();

    /// <summary>
    /// The terms of a removed state's balance equation: π(state) = Σ π(Later) · Slots, in the stationary distribution.
    /// </summary>
    public IEnumerable<(int Later, double Slots)> Inflows(int state) =>
        Enumerable.Range(state + 1, End(state) - state - 1).Select(later => (later, cells[At(later, state)]));

    /// <summary>From each state, the expected sum of a cost per slot until a kept state is reached.</summary>
    public double[] CostsUntilKept(IEnumerable<double> costs)
    {
        double[] rest = [.. costs];
        for (int k = 0; k < leaving.Length; k++)
        {
            for (int i = k + 1; i < End(k); i++)
            {
                rest[i] += cells[At(i, k)] * rest[k];
            }
        }

        double[] total = new double[size];
        for (int k = leaving.Length - 1; k >= 0; k--)
        {
            for (int j = k + 1; j < End(k); j++)
            {
                rest[k] += cells[At(k, j)] * total[j];
            }

            total[k] = rest[k] / leaving[k];
        }

        return total;
    }

    private int At(int row, int column) => (row * 2 * band) + band + column;

    private int End(int state) => Math.Min(size, state + band + 1);
}
