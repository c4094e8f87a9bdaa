using Fractions;

namespace AoiiVerified.Data;

/// <summary>The options of <c>aoii import</c>. If no sensor is given, one that reads the state is added.</summary>
internal sealed record ImportOptions(Sensor[] Sensors, Fraction Success, bool Normalize = false, bool Transpose = false)
{
    public string? Sheet { get; init; }
}

/// <summary>
/// The entry point of <c>aoii import</c>. It finds a transition matrix in a file, in whichever format, and makes a
/// scenario of it.
/// </summary>
internal static class MatrixImport
{
    public static Scenario Read(TextInput input, ImportOptions options, Action<string> note) =>
        UserFile.WithFileName(input, () =>
        {
            Matrix matrix = Find(input, options, message => note($"{input.Name}: {message}"));
            Transition[][] rows = RowNormalization.Stochastic(matrix, options);
            matrix.Notes.ForEach(message => note($"{input.Name}: {message}"));
            Sensor[] sensors = options.Sensors.Length > 0 ? options.Sensors : [new Sensor("state", matrix.States)];
            return new Scenario(matrix.States, rows, sensors, options.Success);
        });

    private static Matrix Find(TextInput input, ImportOptions options, Action<string> note)
    {
        switch (UserFile.KindOf(input, options.Sheet))
        {
            case FileKind.NumPy:
                return Matrix.OfArray(new NumPyArray(input.Rewind()));
            case FileKind.Workbook:
                static bool HasNumbers(IEnumerable<Record> rows) =>
                    rows.Where(row => row.Cells.Any(Cell.IsNumber)).Skip(1).Any();
                int sheet = Workbook.Choose(input, options.Sheet, HasNumbers, note);
                List<Record> cells = MatrixText.WithoutMargins(Workbook.Rows(input, sheet));
                return FromTable(cells, spaced: false, options.Normalize) with { IsText = false };
            default:
                if (MatrixMarket.Read(input) is { } market)
                {
                    return market;
                }

                (List<Record> rows, bool spaced) = MatrixText.Split(input);
                return FromTable(rows, spaced, options.Normalize);
        }
    }

    /// <summary>
    /// Reads a table as an edge list or as a square matrix. Three columns with no known header could be either. They
    /// are taken as a matrix, unless that fails or only the edge list has rows that sum to 1.
    /// </summary>
    private static Matrix FromTable(List<Record> rows, bool spaced, bool counts)
    {
        if (EdgeList.WithHeader(rows) is { } edges)
        {
            return edges;
        }

        Matrix? unnamed = EdgeList.WithoutHeader(rows);
        try
        {
            Limits.Require(rows.Count, 2 * Limits.States, "lines in a matrix file", "use fewer states");
            Matrix matrix = MatrixLayout.Find(spaced ? Printout.Tidy(rows) : rows, spaced);
            if (!counts && unnamed?.IsStochastic() == true && !matrix.IsStochastic())
            {
                return unnamed;
            }

            matrix.Notes.AddRange(
                unnamed is null ? [] : ["read as a matrix; if it is a list of edges, give it the header from,to,count"]
            );
            return matrix;
        }
        catch (InputException) when (unnamed is not null)
        {
            return unnamed;
        }
    }
}
