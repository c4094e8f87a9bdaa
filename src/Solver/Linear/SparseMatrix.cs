namespace AoiiVerified.Solver;

/// <summary>A matrix in compressed sparse row form. A row may list a column more than once.</summary>
internal sealed class SparseMatrix
{
    private readonly int[] starts;
    private readonly (int Column, double Value)[] entries;

    // Matrices are built many times a second, and growing a new list each time would cost more than filling it.
    [ThreadStatic]
    private static List<(int, double)>? spare;

    /// <param name="rows">The number of rows.</param>
    /// <param name="addRow">Appends the entries of a row to the list.</param>
    public SparseMatrix(int rows, Action<int, List<(int Column, double Value)>> addRow)
    {
        List<(int, double)> listed = spare ??= [];
        listed.Clear();
        starts = new int[rows + 1];
        for (int row = 0; row < rows; row++)
        {
            addRow(row, listed);
            starts[row + 1] = listed.Count;
        }

        entries = [.. listed];
    }

    private SparseMatrix(int[] starts, (int, double)[] entries) => (this.starts, this.entries) = (starts, entries);

    public int Rows => starts.Length - 1;

    public int Entries => entries.Length;

    public ReadOnlySpan<(int Column, double Value)> this[int row] => entries.AsSpan(starts[row]..starts[row + 1]);

    /// <summary>One element of the product with a vector.</summary>
    public double Dot(int row, double[] vector)
    {
        double sum = 0;
        foreach ((int column, double value) in this[row])
        {
            sum += value * vector[column];
        }

        return sum;
    }

    public double[] Times(double[] vector)
    {
        double[] product = new double[Rows];
        for (int row = 0; row < product.Length; row++)
        {
            product[row] = Dot(row, vector);
        }

        return product;
    }

    public SparseMatrix Transposed(int columns)
    {
        int[] next = new int[columns + 1];
        Array.ForEach(entries, entry => next[entry.Column + 1]++);
        for (int column = 0; column < columns; column++)
        {
            next[column + 1] += next[column];
        }

        SparseMatrix result = new([.. next], new (int, double)[entries.Length]);
        for (int row = 0; row < Rows; row++)
        {
            foreach ((int column, double value) in this[row])
            {
                result.entries[next[column]++] = (row, value);
            }
        }

        return result;
    }
}
