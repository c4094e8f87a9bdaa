namespace AoiiVerified.Solver;

/// <summary>
/// Maximises c · x subject to Ax ≤ 1 and x ≥ 0, where A is not negative and columns are added as needed. It is
/// the revised simplex method with a dense inverse. Its answers are rounded and checked before use.
/// </summary>
internal sealed class Simplex
{
    public const int MostRows = 192;
    public const int MostColumns = 520;

    private const double SmallestPivot = 1e-9;

    private readonly double[] matrix = new double[MostRows * MostColumns];
    private readonly double[] inverse = new double[MostRows * MostRows];
    private readonly double[] reduced = new double[MostColumns];
    private readonly double[] duals = new double[MostRows];
    private readonly double[] values = new double[MostRows];
    private readonly double[] direction = new double[MostRows];

    // The basic variable of each row: a column's position, or ~r for the slack variable of row r.
    private readonly int[] basis = new int[MostRows];
    private int rows;

    public int Columns { get; private set; }

    public double Objective { get; private set; }

    public long Work { get; private set; }

    public ReadOnlySpan<double> Duals => duals.AsSpan(0, rows);

    public void Reset(int rowCount)
    {
        (rows, Columns, Objective, Work) = (rowCount, 0, 0, 0);
        Array.Clear(inverse, 0, rows * rows);
        for (int row = 0; row < rows; row++)
        {
            // The right-hand sides are perturbed, so that the ratio test never ties and the method cannot cycle.
            (inverse[(row * rows) + row], values[row], duals[row], basis[row]) = (1, 1 - (1e-11 * row), 0, ~row);
        }
    }

    public void Add(ReadOnlySpan<double> column, double worth)
    {
        for (int row = 0; row < rows; row++)
        {
            matrix[(row * MostColumns) + Columns] = column[row];
            worth -= duals[row] * column[row];
        }

        reduced[Columns++] = worth;
        Work += 3 * rows;
    }

    /// <summary>Pivots until no column gains more than the tolerance, or the objective is enough.</summary>
    public void Maximise(double tolerance, double enough)
    {
        for (int pivots = 0; pivots < (4 * rows) + 8 && Objective < enough; pivots++)
        {
            (int entering, double gain) = (0, tolerance);
            for (int column = 0; column < Columns; column++)
            {
                if (reduced[column] > gain)
                {
                    (entering, gain) = (column, reduced[column]);
                }
            }

            for (int row = 0; row < rows; row++)
            {
                if (-duals[row] > gain)
                {
                    (entering, gain) = (~row, -duals[row]);
                }
            }

            if (gain <= tolerance || !Pivot(entering, gain))
            {
                return;
            }
        }
    }

    /// <summary>The columns with a positive value.</summary>
    public IEnumerable<(int Column, double Value)> Solution()
    {
        for (int row = 0; row < rows; row++)
        {
            if (basis[row] >= 0 && values[row] > 0)
            {
                yield return (basis[row], values[row]);
            }
        }
    }

    private Span<double> InverseColumn(int row) => inverse.AsSpan(row * rows, rows);

    private bool Pivot(int entering, double gain)
    {
        Span<double> step = direction.AsSpan(0, rows);
        step.Clear();
        for (int row = 0; row < rows; row++)
        {
            double slack = row == ~entering ? 1 : 0;
            double entry = entering >= 0 ? matrix[(row * MostColumns) + entering] : slack;
            if (entry > 0)
            {
                SpanMath.AddScaled(InverseColumn(row), entry, step);
            }
        }

        (int leaving, double ratio) = (-1, double.PositiveInfinity);
        for (int row = 0; row < rows; row++)
        {
            if (step[row] > SmallestPivot && Math.Max(values[row], 0) < ratio * step[row])
            {
                (leaving, ratio) = (row, Math.Max(values[row], 0) / step[row]);
            }
        }

        if (leaving < 0)
        {
            return false;
        }

        // With 1 taken from the pivot, one update serves the leaving row as well as the others.
        double pivot = step[leaving]--;
        SpanMath.AddScaled(step, -ratio, values);
        Span<double> costs = reduced.AsSpan(0, Columns);
        for (int row = 0; row < rows; row++)
        {
            if (inverse[(row * rows) + leaving] / pivot is not 0 and var share)
            {
                SpanMath.AddScaled(step, -share, InverseColumn(row));
                SpanMath.AddScaled(matrix.AsSpan(row * MostColumns, Columns), -gain * share, costs);
                duals[row] += gain * share;
                Work += 8 + ((rows + Columns) / 5);
            }
        }

        (values[leaving], basis[leaving]) = (ratio, entering);
        Objective += ratio * gain;
        Work += Columns + (8 * rows);
        return true;
    }
}
