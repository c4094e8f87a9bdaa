using System.Numerics;
using System.Runtime.Intrinsics;

namespace AoiiVerified.Solver;

/// <summary>
/// The linear program that interpolates a successor belief: maximise Σ weight × excess over the belief points, subject
/// to Σ weight × point ≤ successor in every cell. It is solved by column generation, since there are many points and
/// few of them are needed. Each thread has its own instance.
/// </summary>
internal sealed class InterpolationLp(BeliefMdp problem, PointIndex index, WorkPool workers)
{
    /// <summary>
    /// Stands for 1 / 0 in a cell where the successor has nothing. Products with it still fit in a float.
    /// </summary>
    private const float Lacking = 1e28f;

    // The most rounds of column generation, on a small problem and on a large one.
    private const int CarefulPricings = 30;
    private const int QuickPricings = 6;

    [ThreadStatic]
    private static Simplex? spare;

    private readonly Simplex simplex = spare ??= new();
    private readonly int[] rowOf = [.. Enumerable.Repeat(-1, problem.Cells)];
    private readonly float[] inverses = [.. Enumerable.Repeat(Lacking, problem.Cells)];
    private readonly float[] prices = new float[problem.Cells];
    private readonly double[] column = new double[Simplex.MostRows];
    private readonly List<(int Cell, double Amount)> rows = [];

    // The points in the program and the blocks of candidates, each with the greatest weight at which it fits alone.
    private readonly List<(int Point, double Most)> columns = [];
    private readonly List<(PointBlock Block, Vector256<float> Most)> fitting = [];
    private readonly PriorityQueue<int, float> promising = new();
    private long work;
    private int excluded = -1;

    /// <summary>
    /// Replaces an interpolation's mixture if it finds a better one. Returns false if it stopped at
    /// <paramref name="enough"/>, short of the optimum.
    /// </summary>
    /// <param name="interpolation">The interpolation, with its value up to date.</param>
    /// <param name="successor">The belief to interpolate.</param>
    /// <param name="tolerance">A gain too small to seek.</param>
    /// <param name="enough">A value at which to stop, which keeps the mixture short.</param>
    public bool Improve(Interpolation interpolation, Belief successor, double tolerance, double enough)
    {
        Open(successor);
        Array.ForEach(interpolation.Mixture.Parts, part => Add(part.Point));
        FindFitting(successor, tolerance);
        simplex.Maximise(tolerance, enough);
        for (
            int pass = 0;
            pass < (problem.IsSmall ? CarefulPricings : QuickPricings) && simplex.Objective < enough;
            pass++
        )
        {
            (double before, int known) = (simplex.Objective, columns.Count);
            AddPromising(tolerance);
            simplex.Maximise(tolerance, enough);

            // At a degenerate vertex a pivot changes only the duals, so a round with no gain need not be the last.
            if (problem.IsSmall ? columns.Count == known : simplex.Objective < before + tolerance)
            {
                break;
            }
        }

        Interpolation found = new(Rounded(interpolation.Mixture.After, tolerance));
        found.Revalue(index.Excess);
        if (found.Value > interpolation.Value)
        {
            (interpolation.Mixture, interpolation.Value) = (found.Mixture, found.Value);
        }

        rows.ForEach(row => (rowOf[row.Cell], inverses[row.Cell], prices[row.Cell]) = (-1, Lacking, 0));
        workers.Count(work + simplex.Work);
        return simplex.Objective < enough;
    }

    /// <summary>How far a point's value exceeds its best interpolation from the other points.</summary>
    public double MarginalValue(int point, double tolerance)
    {
        Interpolation interpolation = new(new Mixture(default, 1, []));
        excluded = point;
        Improve(interpolation, index.Points[point].Belief, tolerance, index.Excess[point]);
        excluded = -1;
        return index.Excess[point] - interpolation.Value;
    }

    private void Open(Belief successor)
    {
        rows.Clear();
        columns.Clear();
        for (int at = 0; at < successor.Amounts.Length; at++)
        {
            if (successor.Amounts[at] > 1e-14)
            {
                int cell = (successor.States[at / problem.Layers] * problem.Layers) + (at % problem.Layers);
                rows.Add((cell, successor.Amounts[at]));
            }
        }

        if (rows.Count > Simplex.MostRows)
        {
            rows.Sort((a, b) => b.Amount.CompareTo(a.Amount));
            rows.RemoveRange(Simplex.MostRows, rows.Count - Simplex.MostRows);
        }

        for (int row = 0; row < rows.Count; row++)
        {
            (rowOf[rows[row].Cell], inverses[rows[row].Cell]) = (row, (float)(1 / rows[row].Amount));
        }

        simplex.Reset(rows.Count);
        work = 1000;
    }

    // Each row is scaled to a right-hand side of 1, and each column to a largest entry of 1. A column's reduced cost is
    // then the most that it could gain.
    private void Add(int point)
    {
        Span<double> entries = column.AsSpan(0, rows.Count);
        entries.Clear();
        double largest = 0;
        foreach ((int cell, double amount) in index.Points[point].Cells)
        {
            if (rowOf[cell] < 0 || simplex.Columns == Simplex.MostColumns)
            {
                return;
            }

            entries[rowOf[cell]] = amount / rows[rowOf[cell]].Amount;
            largest = double.MaxNative(largest, entries[rowOf[cell]]);
        }

        double most = 1 / largest;
        foreach (ref double entry in entries)
        {
            entry *= most;
        }

        simplex.Add(entries, index.Excess[point] * most);
        columns.Add((point, most));
        work += 100;
    }

    /// <summary>
    /// Lists the blocks with a point that fits into the successor at a weight large enough to matter.
    /// </summary>
    private void FindFitting(Belief successor, double tolerance)
    {
        fitting.Clear();
        Vector256<float> floor = Vector256.Create((float)Math.Max(tolerance, 1e-30));
        ReadOnlySpan<int> keys =
            successor.Held is { } held ? [held]
            : problem.HoldsLastValue ? []
            : successor.States;
        foreach (int state in keys)
        {
            foreach (PointBlock block in index.Blocks[state])
            {
                Vector256<float> largest = Vector256.Create(1f);
                Vector256<float> tooLarge = block.Excess / floor;
                int k = 0;
                for (; k < block.Cells.Length && Vector256.LessThanAny(largest, tooLarge); k++)
                {
                    largest = Vector256.MaxNative(largest, block.Amounts[k] * inverses[block.Cells[k]]);
                }

                work += 10 + k;
                if (Vector256.LessThanAny(largest, tooLarge))
                {
                    fitting.Add((block, Vector256<float>.One / largest));
                }
            }
        }
    }

    /// <summary>The pricing step: adds the points with the best reduced costs, at most one from each block.</summary>
    private void AddPromising(double tolerance)
    {
        for (int row = 0; row < rows.Count; row++)
        {
            prices[rows[row].Cell] = (float)(simplex.Duals[row] / rows[row].Amount);
        }

        int wanted = Math.Min(rows.Count + 4, 40);
        float bar = (float)tolerance;
        foreach ((PointBlock block, Vector256<float> most) in fitting)
        {
            Vector256<float> gain = block.Excess;
            (int[] cells, Vector256<float>[] amounts) = (block.Cells, block.Amounts);
            for (int k = 0; k < cells.Length; k++)
            {
                gain -= amounts[k] * prices[cells[k]];
            }

            gain *= most;
            work += 5 + cells.Length;
            int lane = -1;
            for (
                uint above = Vector256.GreaterThan(gain, Vector256.Create(bar)).ExtractMostSignificantBits();
                above != 0;
                above &= above - 1
            )
            {
                int next = BitOperations.TrailingZeroCount(above);
                lane = block.Points[next] != excluded && (lane < 0 || gain[next] > gain[lane]) ? next : lane;
            }

            if (lane >= 0 && promising.Count < wanted)
            {
                promising.Enqueue(block.Points[lane], gain[lane]);
            }
            else if (lane >= 0)
            {
                promising.EnqueueDequeue(block.Points[lane], gain[lane]);
                promising.TryPeek(out _, out bar);
            }
        }

        while (promising.TryDequeue(out int point, out _))
        {
            Add(point);
        }
    }

    /// <summary>
    /// Rounds the solution down to whole weights. They are first scaled to be feasible, so that they hold in exact
    /// arithmetic whatever the simplex method's rounding errors were.
    /// </summary>
    private Mixture Rounded(Pull after, double tolerance)
    {
        List<(int Point, double Weight)> parts = [];
        Span<double> taken = column.AsSpan(0, rows.Count);
        taken.Clear();
        double excess = 0;
        foreach ((int position, double value) in simplex.Solution())
        {
            (int point, double most) = columns[position];
            if (value * most * index.Excess[point] > tolerance / 2)
            {
                parts.Add((point, value * most));
                excess += index.Excess[point];
                foreach ((int cell, double amount) in index.Points[point].Cells)
                {
                    taken[rowOf[cell]] += value * most * amount;
                }
            }
        }

        double overdrawn = 1;
        for (int row = 0; row < rows.Count; row++)
        {
            overdrawn = Math.Max(overdrawn, taken[row] / rows[row].Amount);
        }

        int denominator = 10;
        while (denominator < 1_000_000_000 && 2 * tolerance * denominator < excess)
        {
            denominator *= 10;
        }

        double factor = denominator * (1 - BeliefMdp.Rounding) / overdrawn;
        (int Point, int Weight)[] whole = [.. parts.Select(part => (part.Point, (int)(part.Weight * factor)))];
        return new Mixture(after, denominator, Array.FindAll(whole, part => part.Weight > 0));
    }
}
