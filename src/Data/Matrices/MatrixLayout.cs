using System.Text.RegularExpressions;
using Fractions;

namespace AoiiVerified.Data;

/// <summary>A square block of numbers found in a table, with its states' names and what was assumed on the way.</summary>
internal sealed partial record MatrixLayout(string[] States, Fraction[][] Entries, Record[] Rows, List<string> Notes)
{
    /// <summary>Works up from the last row, whose length fixes the size, reading it both with and without a label.</summary>
    public static MatrixLayout Find(List<Record> rows, bool spaced)
    {
        List<string> notes = [];
        int end = rows.FindLastIndex(row => !IsProse(row));
        foreach (Record footer in rows.Skip(end + 1))
        {
            notes.Add(
                end < 0 ? throw new InputException("it holds no rows of numbers")
                : footer.Cells.Length == rows[end].Cells.Length && footer.Cells.Length > 1 ? throw NotNumbers(footer)
                : $"line {footer.Line} follows the matrix and was ignored"
            );
        }

        List<Record> table = end >= 0 ? rows[..(end + 1)] : throw new InputException("it is empty");
        (MatrixLayout? plain, InputException? plainError) = Attempt(table, 0, spaced, notes);
        (MatrixLayout? labelled, InputException? labelledError) = Attempt(table, 1, spaced, notes);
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
            : plain.IsStochastic() || !CountsUp(labelled.States) ? plain
            : throw new InputException(
                $"line {plain.Rows[0].Line}: the first row and column could be labels or counts; empty the corner cell if they are labels, or else add names"
            );
    }

    private static bool IsProse(Record row) => Cell.AreProse(row.Cells);

    private static InputException NotNumbers(Record row) =>
        new($"line {row.Line}: {Names.Quote(row.Cells.Last(cell => !Cell.IsNumber(cell)))} is not a number");

    private static (MatrixLayout?, InputException?) Attempt(
        List<Record> rows,
        int labels,
        bool spaced,
        List<string> notes
    )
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

    private static MatrixLayout Read(List<Record> rows, int labels, bool spaced, List<string> notes)
    {
        int width = rows[^1].Cells.Length;
        int size = width - labels;
        InputException NotSquare() =>
            new(
                $"the matrix must be square, but the last of its {Numbers.Count(rows.Count(row => !IsProse(row) && row.Cells[0].Length > 0), "row")}, on line {rows[^1].Line}, has {Numbers.Count(size, "number")}"
            );
        if (size < 1 || rows.Count < size || rows[^size].Cells.Skip(labels).All(cell => !Cell.IsNumber(cell)))
        {
            throw NotSquare();
        }

        Record[] body = [.. rows[^size..]];
        foreach (Record row in body.Where(row => row.Cells.Length != width))
        {
            throw new InputException(
                $"line {row.Line} has {Numbers.Count(row.Cells.Length, "cell")}, but line {rows[^1].Line} has {width}; write 0 in any empty cell"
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
        Fraction[][] entries = Array.ConvertAll(body, row => ParseRow(row, labels));
        bool fractional = entries.Any(row => row.Any(entry => !entry.Denominator.IsOne));

        // Numbers pass as labels only where they could hardly be a stray row or column of data.
        bool AreLabels(string[] names) =>
            names.Distinct().Count() == names.Length
            && !names.Contains("")
            && (
                !names.All(Cell.IsNumber)
                || CountsUp(names)
                || (fractional && names.All(Cell.IsWhole) && size > 2)
                || (header is not null && side is not null && header.Order().SequenceEqual(side.Order()))
            );
        if (
            header is not null
            && (!AreLabels(header) || (side is null && header.Any(name => Cell.IsNumber(name) && !Cell.IsWhole(name))))
        )
        {
            header = null;
        }

        if (
            above
                .SkipLast(header is null ? 0 : 1)
                .Any(row =>
                    !IsProse(row)
                    && (row.Cells.All(Cell.IsNumber) || row.Cells.Count(Cell.IsNumber) >= Math.Min(size, 2))
                )
        )
        {
            throw NotSquare();
        }

        if (side is not null && !AreLabels(side))
        {
            throw side.All(Cell.IsNumber)
                ? NotSquare()
                : new InputException(
                    $"lines {body[0].Line} to {body[^1].Line}: each row needs a label of its own, but they are {Names.List(side)}"
                );
        }

        if (
            (header is null != side is null) && ((header ?? side)!.All(Cell.IsNumber) || (spaced && header is not null))
        )
        {
            notes.Add(
                $"took {Names.List((header ?? side)!)} in the first {(header is null ? "column" : "row")} as the states' names"
            );
        }

        (string[] states, int[] columns) = Reconcile(header, side, size, notes);
        return new MatrixLayout(
            states,
            Array.ConvertAll(entries, row => Array.ConvertAll(columns, column => row[column])),
            [.. body.Select(row => row with { Cells = row.Cells[labels..] })],
            notes
        );
    }

    private static Fraction[] ParseRow(Record row, int labels) =>
        [
            .. row
                .Cells.Skip(labels)
                .Select(
                    (cell, column) =>
                        cell == "0"
                            ? Fraction.Zero
                            : InputException.At($"line {row.Line}, column {column + labels + 1}", () =>
                                Cell.Parse(cell)
                            )
                ),
        ];

    /// <summary>The states' names, and for each state its column.</summary>
    private static (string[] States, int[] Columns) Reconcile(
        string[]? header,
        string[]? side,
        int size,
        List<string> notes
    )
    {
        int[] inOrder = [.. Enumerable.Range(0, size)];
        bool IsAutomatic(string[] names) =>
            names.All(AutomaticLabel().IsMatch)
            && CountsUp([.. names.Select(name => string.Concat(name.Where(char.IsAsciiDigit)))]);
        if (header is not null && side is not null)
        {
            foreach (Func<string, string> key in new Func<string, string>[] { name => name, Essence })
            {
                string[] keys = [.. header.Select(key)];
                int[] columns = [.. side.Select(name => Array.IndexOf(keys, key(name)))];
                if (
                    columns.Order().SequenceEqual(inOrder)
                    && !(IsAutomatic(header) && IsAutomatic(side) && side[0].StartsWith('['))
                )
                {
                    notes.AddRange(
                        columns.SequenceEqual(inOrder)
                            ? []
                            : ["the columns are in another order than the rows, and were matched by name"]
                    );
                    return (side, columns);
                }
            }

            if (!IsAutomatic(header) && !IsAutomatic(side) && !CountsUp(header) && !CountsUp(side))
            {
                throw new InputException(
                    $"the rows are labelled {Names.List(side)}, but the columns {Names.List(header)}; give both the same states"
                );
            }
        }

        string[]? names = new[] { side, header }
            .OfType<string[]>()
            .Where(own => !IsAutomatic(own))
            .OrderBy(CountsUp)
            .FirstOrDefault();
        return (names ?? [.. inOrder.Select(state => $"s{state + 1}")], inOrder);
    }

    private static bool CountsUp(string[] names) =>
        names[0] is "0" or "1" && names.Index().All(name => name.Item == $"{name.Index + (names[0][0] - '0')}");

    /// <summary>A label without "from" or "to", or the changes that R makes to column names.</summary>
    private static string Essence(string name) => Decoration().Replace(name, "").ToUpperInvariant();

    [GeneratedRegex(@"^(V[0-9]+|Var[0-9]+|Column ?[0-9]+|\[,[0-9]+\]|\[[0-9]+,\])\z")]
    private static partial Regex AutomaticLabel();

    [GeneratedRegex(@"^(?i:from|to)[ _.:]|^X(?=[0-9.])|[^\p{L}\p{N}]")]
    private static partial Regex Decoration();

    private bool IsStochastic() => Entries.All(row => (Transition.Sum(row) - 1).Abs() <= Transition.Slack);
}
