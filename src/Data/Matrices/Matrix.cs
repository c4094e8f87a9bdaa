namespace AoiiVerified.Data;

/// <summary>
/// One row of a matrix: the text of its entries, and the state that each leads to. The line is 0 if the row comes from
/// no single line, as in a binary file.
/// </summary>
internal sealed record MatrixRow(long Line, int[] Targets, string[] Cells);

/// <summary>
/// A square matrix as it was found in a file, before its numbers are checked. Zeros may be left out. The notes tell the
/// user what was assumed in reading it.
/// </summary>
internal sealed record Matrix(string[] States, MatrixRow[] Rows, List<string> Notes)
{
    /// <summary>The most entries that a scenario with one sensor can have.</summary>
    public const int MostEntries = Limits.TransitionsBySensors / 2;

    /// <summary>Whether its numbers were free text, in which a point or comma may be a thousands separator.</summary>
    public bool IsText { get; init; } = true;

    public static Matrix OfEntries(
        string[] states,
        IEnumerable<(int From, int To, string Cell, long Line)> entries,
        List<string> notes
    )
    {
        var byRow = entries.ToLookup(entry => entry.From);
        MatrixRow Row(int from) =>
            new(
                byRow[from].FirstOrDefault().Line,
                [.. byRow[from].Select(entry => entry.To)],
                [.. byRow[from].Select(entry => entry.Cell)]
            );
        return new Matrix(states, [.. Enumerable.Range(0, states.Length).Select(Row)], notes);
    }

    public static Matrix OfArray(NumPyArray array)
    {
        if (array.Shape is not [> 0 and long size, long columns] || size != columns)
        {
            throw new InputException($"the matrix must be square, but the array's shape is {array.ShapeText}");
        }

        Limits.RequireStates(size);
        const string remedy = "save it sparse, with scipy.io.mmwrite";
        Limits.Require((double)size * size, Workbook.Cells, "entries of the array", remedy);
        long entries = 0;
        MatrixRow Row(double[] row, int from)
        {
            int[] targets = [.. Enumerable.Range(0, row.Length).Where(to => row[to] != 0)];
            RequireEntries(entries += targets.Length);
            return Array.FindIndex(row, value => !double.IsFinite(value)) is >= 0 and int at
                ? throw Cell.NotNumber(array.Text(row[at])).At($"row {from + 1}, column {at + 1}")
                : new MatrixRow(0, targets, Array.ConvertAll(targets, to => array.Text(row[to])));
        }

        return new Matrix(
            MatrixLabels.Unnamed((int)size),
            [.. GarbageCollection.During(array.Slices()).Select(Row)],
            []
        )
        {
            IsText = false,
        };
    }

    public static void RequireEntries(double count) =>
        Limits.Require(count, MostEntries, "entries of the matrix", "use fewer states");

    public bool IsStochastic() => Rows.All(row => (new ExactRow(row).Sum - 1).Abs() <= Transition.SumTolerance);

    public Matrix Transposed()
    {
        int[] filled = new int[Rows.Length];
        foreach (int to in Rows.SelectMany(row => row.Targets))
        {
            filled[to]++;
        }

        MatrixRow[] columns = Array.ConvertAll(filled, count => new MatrixRow(0, new int[count], new string[count]));
        Array.Clear(filled);
        foreach ((int from, MatrixRow row) in Rows.Index())
        {
            foreach ((int to, string cell) in row.Targets.Zip(row.Cells))
            {
                (columns[to].Targets[filled[to]], columns[to].Cells[filled[to]]) = (from, cell);
                filled[to]++;
            }
        }

        return this with
        {
            Rows = columns,
        };
    }
}
