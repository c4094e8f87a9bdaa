using System.Globalization;

namespace AoiiVerified.Data;

/// <summary>A MatrixMarket file, as scipy.io.mmwrite and R's writeMM write it.</summary>
internal static class MatrixMarket
{
    /// <summary>The matrix, or null if the file does not start with the MatrixMarket banner.</summary>
    public static Matrix? Read(TextInput input)
    {
        using IEnumerator<Record> rows = DelimitedText
            .Split(MatrixText.Lines(input), DelimitedText.Spaces)
            .Where(row => row.Cells.Length > 0)
            .Where((row, at) => at == 0 || !row.Cells[0].StartsWith('%'))
            .GetEnumerator();
        string[] banner = rows.MoveNext() ? Array.ConvertAll(rows.Current.Cells, word => word.ToLowerInvariant()) : [];
        if (banner is not ["%%matrixmarket" or "%matrixmarket", ..])
        {
            return null;
        }

        if (
            banner is not [_, "matrix", "coordinate" or "array", string field, "general" or "symmetric"]
            || field is not ("real" or "double" or "integer" or "unsigned-integer" or "pattern")
        )
        {
            throw new InputException("of MatrixMarket files, only a real, general or symmetric matrix is read");
        }

        (bool sparse, bool symmetric) = (banner[2] == "coordinate", banner[4] == "symmetric");
        Record sizes = Next(rows, sparse ? 3 : 2);
        int size = Whole(sizes, 0, Limits.States);
        if (Whole(sizes, 1, Limits.States) != size)
        {
            throw new InputException($"the matrix must be square, but it is {size} by {sizes.Cells[1]}");
        }

        double count = sparse ? Whole(sizes, 2, int.MaxValue) : size * (symmetric ? (size + 1) / 2.0 : size);
        Matrix.RequireEntries(count);
        Dictionary<(int From, int To), (string Cell, long Line)> entries = [];
        (int from, int to) = (-1, 0);
        for (int read = 0; read < count; read++)
        {
            // The dense format lists each column from the top, or from the diagonal if the matrix is symmetric.
            Record row = Next(rows, (sparse ? 2 : 0) + (field == "pattern" && sparse ? 0 : 1));
            (from, to) =
                sparse ? (Whole(row, 0, size) - 1, Whole(row, 1, size) - 1)
                : from + 1 < size ? (from + 1, to)
                : (symmetric ? to + 1 : 0, to + 1);
            (string Cell, long) entry = (row.Cells.Length == 2 ? "1" : row.Cells[^1], row.Line);
            if (!Cell.IsNumber(entry.Cell))
            {
                throw Cell.NotNumber(entry.Cell).At($"line {row.Line}");
            }

            if (!entries.TryAdd((from, to), entry) || (symmetric && from != to && !entries.TryAdd((to, from), entry)))
            {
                throw new InputException($"line {row.Line}: row {from + 1}, column {to + 1} is given twice");
            }
        }

        return rows.MoveNext()
            ? throw new InputException($"line {rows.Current.Line}: there are more than the {count} entries declared")
            : Matrix.OfEntries(
                MatrixLabels.Unnamed(size),
                entries.Select(entry => (entry.Key.From, entry.Key.To, entry.Value.Cell, entry.Value.Line)),
                []
            ) with
            {
                IsText = false,
            };
    }

    private static Record Next(IEnumerator<Record> rows, int cells) =>
        !rows.MoveNext() ? throw new InputException("the file ends before all its entries are given")
        : rows.Current.Cells.Length == cells ? rows.Current
        : throw new InputException($"line {rows.Current.Line} should have {Numbers.Count(cells, "number")}");

    private static int Whole(Record row, int column, int most) =>
        int.TryParse(row.Cells[column], NumberStyles.None, CultureInfo.InvariantCulture, out int value)
        && value >= 1
        && value <= most
            ? value
            : throw new InputException(
                $"line {row.Line}: {Names.Quote(row.Cells[column])} is not a whole number "
                    + $"from 1 to {Numbers.Count(most)}"
            );
}
