namespace AoiiVerified.Data;

/// <summary>Finds the square block of numbers in a table, and the labels around it.</summary>
internal static class MatrixLayout
{
    /// <summary>
    /// Finds the matrix from its last row, whose length gives the size, since any number of titles may come before the
    /// first. The table is read both with and without a column of labels. If both readings work, the one whose rows sum
    /// to 1 is taken.
    /// </summary>
    public static Matrix Find(List<Record> rows, bool spaced)
    {
        List<string> notes = [];
        int end = rows.FindLastIndex(row => !IsMostlyWords(row));
        List<Record> table =
            end >= 0
                ? WithLabelsFirst(rows[..(end + 1)], notes)
                : throw new InputException(rows.Count > 0 ? "it holds no rows of numbers" : "it is empty");
        foreach (Record footer in rows.Skip(end + 1))
        {
            notes.Add(
                footer.Cells.Length == rows[end].Cells.Length && footer.Cells.Length > 1
                    ? throw NotNumbers(footer)
                    : $"line {footer.Line} follows the matrix and was ignored"
            );
        }

        MatrixLabels.RequireRowForEachColumn(table);
        (Matrix? plain, InputException? plainError) = Attempt(table, 0, spaced, notes);
        (Matrix? labelled, InputException? labelledError) = Attempt(table, 1, spaced, notes);
        if (plain is null || labelled is null)
        {
            bool looksLabelled =
                table.Count(row => !Cell.IsNumber(row.Cells[0])) * 2 > table.Count
                || (
                    table[0].Cells[0].Length == 0
                    && table[0].Cells.All(cell => Cell.IsWhole(cell) || !Cell.IsNumber(cell))
                );
            return plain ?? labelled ?? throw (looksLabelled ? labelledError! : plainError!);
        }

        return !plain.IsStochastic() && labelled.IsStochastic() ? labelled
            : plain.IsStochastic() || !MatrixLabels.CountsUp(labelled.States) ? plain
            : throw new InputException(
                $"line {plain.Rows[0].Line}: the first row and column could be labels or counts; "
                    + "empty the corner cell if they are labels, or else add names"
            );
    }

    private static bool IsMostlyWords(Record row) => Cell.AreMostlyWords(row.Cells);

    private static InputException NotNumbers(Record row) =>
        new($"line {row.Line}: {Names.Quote(row.Cells.Last(cell => !Cell.IsNumber(cell)))} is not a number");

    /// <summary>
    /// Moves a last column of words to the front if it repeats the header's names, and otherwise refuses it as remarks.
    /// A row has such a word if it ends in one, has enough numbers without it, and no other row has a number there.
    /// </summary>
    private static List<Record> WithLabelsFirst(List<Record> table, List<string> notes)
    {
        Record? last = table.FindLast(row => !Cell.IsNumber(row.Cells[^1]) && !IsMostlyWords(row));
        if (
            last is null
            || last.Cells.Count(Cell.IsNumber) < table.Count(row => !IsMostlyWords(row))
            || table.Exists(row => row.Cells.Length == last.Cells.Length && Cell.IsNumber(row.Cells[^1]))
        )
        {
            return table;
        }

        int size = last.Cells.Length - 1;
        string[] header = [.. table.SkipLast(size).LastOrDefault()?.Cells.Take(size).Select(Cell.Key) ?? []];
        notes.Add("took the last column as the rows' names");
        return MatrixLabels.AreSame(header, [.. table.TakeLast(size).Select(row => Cell.Key(row.Cells[^1]))])
            ? table.ConvertAll(row =>
                row.Cells.Length > size ? new(row.Line, [row.Cells[^1], .. row.Cells[..^1]]) : row
            )
            : throw new InputException($"{NotNumbers(last).Message}; if that column holds remarks, remove it");
    }

    private static (Matrix?, InputException?) Attempt(List<Record> rows, int labels, bool spaced, List<string> notes)
    {
        try
        {
            return (Read(rows, labels, spaced, [.. notes]), null);
        }
        catch (InputException error)
        {
            return (null, error);
        }
    }

    /// <summary>Reads the last rows as a square matrix with 0 or 1 columns of labels.</summary>
    private static Matrix Read(List<Record> rows, int labels, bool spaced, List<string> notes)
    {
        int width = rows[^1].Cells.Length;
        int size = width - labels;
        int Height() => rows.Count(row => !IsMostlyWords(row) && row.Cells[0].Length > 0);
        InputException NotSquare() =>
            new(
                $"the matrix must be square, but the last of its {Numbers.Count(Height(), "row")}, "
                    + $"on line {rows[^1].Line}, has {Numbers.Count(size, "number")}"
            );
        if (size < 1 || rows.Count < size || rows[^size].Cells.Skip(labels).All(cell => !Cell.IsNumber(cell)))
        {
            throw NotSquare();
        }

        Record[] body = [.. rows[^size..]];
        if (Array.Find(body, row => row.Cells.Length != width) is { } odd)
        {
            throw new InputException(
                $"line {odd.Line} has {Numbers.Count(odd.Cells.Length, "cell")}, "
                    + $"but line {rows[^1].Line} has {width}; write 0 in any empty cell"
            );
        }

        // pandas prints the name of the index on a line of its own, under the header.
        List<Record> above =
        [
            .. rows[..^size].Where(row => size == 1 || row.Cells.Length > 1 || Cell.IsNumber(row.Cells[0])),
        ];
        string[]? header =
            above.Count > 0 && above[^1].Cells.Length is int count && (count == size || count == width)
                ? above[^1].Cells[^size..]
                : null;
        string[]? side = labels == 1 ? Array.ConvertAll(body, row => row.Cells[0]) : null;
        Array.ForEach(body, row => RequireNumbers(row, labels));
        bool fractional = body.Any(row => row.Cells.Skip(labels).Any(cell => !Cell.Parse(cell).Denominator.IsOne));

        // Numbers are accepted as labels only if they could hardly be an extra row or column of data.
        bool AreLabels(string[] names) =>
            names.Distinct().Count() == names.Length
            && !names.Contains("")
            && (
                !names.All(Cell.IsNumber)
                || MatrixLabels.CountsUp(names)
                || (fractional && names.All(Cell.IsWhole) && size > 2)
                || (header is not null && side is not null && MatrixLabels.AreSame(header, side))
            );
        if (
            header is not null
            && (!AreLabels(header) || (side is null && header.Any(name => Cell.IsNumber(name) && !Cell.IsWhole(name))))
        )
        {
            header = null;
        }

        // A row of numbers above the square block means that the matrix has more rows than columns.
        bool IsData(Record row) =>
            !IsMostlyWords(row)
            && (row.Cells.All(Cell.IsNumber) || row.Cells.Count(Cell.IsNumber) >= Math.Min(size, 2));
        if (above.SkipLast(header is null ? 0 : 1).Any(IsData))
        {
            throw NotSquare();
        }

        if (side is not null && !AreLabels(side))
        {
            throw side.All(Cell.IsNumber)
                ? NotSquare()
                : new InputException(
                    $"lines {body[0].Line} to {body[^1].Line}: each row needs a label of its own, "
                        + $"but they are {Names.List(side)}"
                );
        }

        string[]? onlyLabels = header is null || side is null ? header ?? side : null;
        if (onlyLabels is not null && (onlyLabels.All(Cell.IsNumber) || (spaced && header is not null)))
        {
            string where = header is null ? "column" : "row";
            notes.Add($"took {Names.List(onlyLabels)} in the first {where} as the states' names");
        }

        if (header is null && side is not null && MatrixLabels.MayBeHeader(body[0].Cells))
        {
            throw new InputException(
                $"line {body[0].Line} seems to be a header, which leaves a state with no row; "
                    + "add that row, or if the line holds counts, put a header above it"
            );
        }

        if (labels == 0 && header is null && !fractional && size > 2 && MatrixLabels.CountsUp(body[0].Cells))
        {
            notes.Add($"line {body[0].Line} was read as counts; if it names the states, a row is missing");
        }

        (string[] states, int[] targets) = MatrixLabels.Reconcile(header, side, size, notes);
        return new Matrix(
            states,
            [.. body.Select(row => new MatrixRow(row.Line, targets, labels == 0 ? row.Cells : row.Cells[1..]))],
            notes
        );
    }

    private static void RequireNumbers(Record row, int labels)
    {
        if (Array.FindIndex(row.Cells, labels, cell => !Cell.IsNumber(cell)) is >= 0 and int column)
        {
            throw Cell.NotNumber(row.Cells[column]).At($"line {row.Line}, column {column + 1}");
        }
    }
}
