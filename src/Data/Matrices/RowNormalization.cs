using Fractions;

namespace AoiiVerified.Data;

/// <summary>Checks that a matrix's rows are distributions, percentages or counts, and makes each sum to 1.</summary>
internal static class RowNormalization
{
    private const int RowsNamed = 6;

    // A wrong sum is put down to rounding only if at least two decimals were printed, and it is off by at most 0.02.
    private static readonly Fraction CoarsestPlace = new(1, 100);
    private static readonly Fraction MostRounding = new(2, 100);

    /// <summary>The rows as distributions. Each correction is added to the matrix's notes.</summary>
    public static Transition[][] Stochastic(Matrix written, ImportOptions options)
    {
        Matrix matrix = options.Transpose ? written.Transposed() : written;
        string Place(int row) =>
            $"{(options.Transpose ? "column" : "row")} {row + 1} ({Names.Quote(matrix.States[row])}"
            + (matrix.Rows[row].Line > 0 ? $", line {matrix.Rows[row].Line})" : ")");

        Row[] rows = ReadAll(matrix, options.Normalize, Place);
        Fraction[] sums = Array.ConvertAll(rows, row => row.Sum);
        Fraction? scale = Scale(sums);
        bool byColumn = scale is null && Scale(ColumnSums(matrix)) is not null;
        string swap = options.Transpose
            ? "the rows sum to 1, not the columns; leave out --transpose"
            : "the columns sum to 1, not the rows; use --transpose";
        if (byColumn && !options.Normalize)
        {
            throw new InputException(swap);
        }

        if (Array.FindIndex(sums, sum => sum.IsZero) is >= 0 and int empty)
        {
            throw new InputException(
                $"{Place(empty)} is all zero, so nothing says where that state goes; "
                    + "to make it absorbing, put 1 on the diagonal"
            );
        }

        matrix.Notes.AddRange(rows.Any(row => row.HasNoise) ? ["negative entries above -1e-12 were read as 0"] : []);
        if (options.Normalize)
        {
            RequirePlainCounts(written);
            matrix.Notes.AddRange(byColumn ? [$"normalised as asked, but {swap} if that is the matrix's meaning"] : []);
        }
        else
        {
            NoteRescaling(matrix, sums, scale ?? RoundedScale(matrix, rows) ?? throw WrongSums(sums, Place));
        }

        return Array.ConvertAll(rows, row => row.Entries);
    }

    /// <summary>Parses the rows in parallel. If several are faulty, the first in the file is reported.</summary>
    private static Row[] ReadAll(Matrix matrix, bool normalize, Func<int, string> place)
    {
        Row[] rows = new Row[matrix.Rows.Length];
        InputException?[] faults = new InputException?[rows.Length];
        foreach (int[] batch in GarbageCollection.During(Enumerable.Range(0, rows.Length).Chunk(32)))
        {
            Parallel.ForEach(batch, at =>
            {
                try
                {
                    rows[at] = Read(matrix.Rows[at], normalize);
                }
                catch (InputException error)
                {
                    faults[at] = error.At(place(at));
                }
            });
            if (batch.Select(at => faults[at]).FirstOrDefault(fault => fault is not null) is { } first)
            {
                throw first;
            }
        }

        return rows;
    }

    private static Row Read(MatrixRow row, bool normalize)
    {
        ExactRow exact = new(row);
        Fraction scale = normalize ? exact.Sum : LikelyScale(exact.Sum);
        return exact.IsNegative
            ? throw new InputException(
                row.Cells.All(cell => Cell.Approximate(cell) <= 0)
                    ? "no entry is positive, so these look like logarithms; take the exponential of each first"
                    : "an entry is negative; a generator matrix Q must first become exp(Q · slot length)"
            )
            : new Row(exact.Normalized(scale), exact.Sum, exact.LastPlace, exact.HasNoise);
    }

    /// <summary>What a row should sum to: 100 if it seems to hold percentages, and otherwise 1.</summary>
    private static Fraction LikelyScale(Fraction sum) => sum > 10 ? 100 : 1;

    private static bool Near(Fraction sum, Fraction target) => (sum - target).Abs() <= Transition.SumTolerance * target;

    /// <summary>1 or 100 if every sum is near that, and otherwise null.</summary>
    private static Fraction? Scale(Fraction[] sums) =>
        sums.All(sum => Near(sum, 1)) ? 1
        : sums.All(sum => Near(sum, 100)) ? 100
        : null;

    /// <summary>
    /// 1 or 100 if rounding explains how far every sum is from that, and otherwise null. Each non-zero entry may be off
    /// by less than half a unit in the last place printed.
    /// </summary>
    private static Fraction? RoundedScale(Matrix matrix, Row[] rows)
    {
        Fraction scale = LikelyScale(rows[0].Sum);
        Fraction place = rows.Min(row => row.LastPlace) / scale;
        bool IsExplained(Row row, MatrixRow written) =>
            ((row.Sum / scale) - 1).Abs() is var miss
            && miss <= MostRounding
            && 2 * miss < place * written.Cells.Count(cell => cell != "0");
        return place <= CoarsestPlace && rows.Zip(matrix.Rows, IsExplained).All(explained => explained) ? scale : null;
    }

    private static Fraction[] ColumnSums(Matrix matrix) =>
        Array.ConvertAll(matrix.Transposed().Rows, column => new ExactRow(column).Sum);

    private static InputException WrongSums(Fraction[] sums, Func<int, string> place)
    {
        string[] wrong =
        [
            .. sums.Index()
                .Where(sum => !Near(sum.Item, 1))
                .Select(sum => $"{place(sum.Index)} sums to {Numbers.Significant(Numbers.ToDouble(sum.Item), 10)}"),
        ];
        string more = wrong.Length > RowsNamed ? $", and {wrong.Length - RowsNamed} more" : "";
        return new InputException(
            $"{string.Join(", ", wrong.Take(RowsNamed))}{more}, not 1; "
                + "correct that, or use --normalize to divide each row by its sum"
        );
    }

    private static void NoteRescaling(Matrix matrix, Fraction[] sums, Fraction scale)
    {
        matrix.Notes.AddRange(scale == 1 ? [] : ["every row sums to 100, so the entries were read as percentages"]);
        Fraction[] misses = Array.ConvertAll(sums, sum => ((sum / scale) - 1).Abs());
        string[] rescaled = [.. matrix.States.Where((_, row) => misses[row] > Transition.SilentTolerance)];
        string worst = Numbers.Significant(Numbers.ToDouble(misses.Max()), 2);
        if (rescaled.Length > 0)
        {
            bool coarse = misses.Max() > Transition.SumTolerance;
            string why = coarse ? $"; they were off by up to {worst}, which rounding explains" : "";
            matrix.Notes.Add($"rescaled the rows of {Names.List(rescaled)} to sum to 1{why}");
        }
    }

    // Refuses counts that may have been misread: thousands separators, or a row and column of totals. With --normalize
    // any row sums to 1 in the end, so no later check could catch these.
    private static void RequirePlainCounts(Matrix matrix)
    {
        IEnumerable<(long Line, string Text)> marked = matrix.Rows.SelectMany(row =>
            row.Cells.Where(cell => matrix.IsText && cell.AsSpan().ContainsAny('.', ','))
                .Select(cell => (row.Line, cell))
        );
        (long Line, string Text)[] doubtful = [.. marked.Where(cell => Cell.MayBeThousands(cell.Text))];
        bool IsMixed() => marked.Any(cell => cell.Text.Contains('.')) && marked.Any(cell => cell.Text.Contains(','));
        bool NothingSettlesIt() =>
            doubtful.Length == marked.Count() && doubtful.Length < matrix.Rows.Sum(row => row.Cells.Length);
        if (doubtful is [var first, ..] && (IsMixed() || NothingSettlesIt()))
        {
            throw new InputException(
                $"line {first.Line}: {Names.Quote(first.Text)} could have decimals or a thousands separator; "
                    + "save the numbers without separators"
            );
        }

        bool EndsInTotal(MatrixRow row) =>
            Array.IndexOf(row.Targets, matrix.States.Length - 1) is int last
            && new ExactRow(row).Sum == (last < 0 ? Fraction.Zero : 2 * Cell.Parse(row.Cells[last]));
        if (matrix.States.Length > 2 && matrix.Rows.All(EndsInTotal) && matrix.Transposed().Rows.All(EndsInTotal))
        {
            throw new InputException(
                $"the last row and column ({Names.Quote(matrix.States[^1])}) are totals of the others; remove them"
            );
        }
    }

    private sealed record Row(Transition[] Entries, Fraction Sum, Fraction LastPlace, bool HasNoise);
}
