using Fractions;

namespace AoiiVerified.Data;

/// <summary>What to do with an imported matrix. With no sensors, one that reads the state is added.</summary>
internal sealed record ImportOptions(
    Sensor[] Sensors,
    Fraction Success,
    bool Normalize = false,
    bool Transpose = false
);

/// <summary>A scenario from a file that holds a transition matrix.</summary>
internal static class MatrixImport
{
    private const int RowsNamed = 6;

    public static Scenario Read(TextInput input, ImportOptions options, Action<string> note)
    {
        string text = input.ReadToEnd();
        return InputException.At(input.Name, () => Read(text, options, message => note($"{input.Name}: {message}")));
    }

    private static Scenario Read(string text, ImportOptions options, Action<string> note)
    {
        (List<Record> records, bool spaced) = MatrixText.Split(text);
        MatrixLayout layout = MatrixLayout.Find(records, spaced);
        string[] states = layout.States;
        Fraction[][] rows = options.Transpose ? Transposed(layout.Entries) : layout.Entries;
        string Place(int row) =>
            options.Transpose
                ? $"column {row + 1} ({Names.Quote(states[row])})"
                : $"row {row + 1} ({Names.Quote(states[row])}, line {layout.Rows[row].Line})";

        foreach (int row in Enumerable.Range(0, rows.Length).Where(row => rows[row].Any(entry => entry.IsNegative)))
        {
            throw new InputException(
                $"{Place(row)} has a negative entry; a generator matrix Q must first become exp(Q · slot length)"
            );
        }

        Fraction[] sums = [.. rows.Select((row, from) => InputException.At(Place(from), () => Transition.Sum(row)))];
        bool byColumn = Scale(sums) is null && Scale([.. Transposed(rows).Select(Transition.Sum)]) is not null;
        string swap = options.Transpose
            ? "the rows sum to 1, not the columns; leave out --transpose"
            : "the columns sum to 1, not the rows; use --transpose";
        if (byColumn && !options.Normalize)
        {
            throw new InputException(swap);
        }

        foreach (int row in Enumerable.Range(0, rows.Length).Where(row => sums[row].IsZero))
        {
            throw new InputException(
                $"{Place(row)} is all zero, so nothing says where that state goes; to make it absorbing, put 1 on the diagonal"
            );
        }

        if (options.Normalize)
        {
            RequirePlainCounts(layout);
            layout.Notes.AddRange(byColumn ? [$"normalised as asked, but {swap} if that is the matrix's meaning"] : []);
        }
        else if (Scale(sums) is { } scale)
        {
            layout.Notes.AddRange(scale == 1 ? [] : ["every row sums to 100, so the entries were read as percentages"]);
            Array.Fill(sums, scale);
        }
        else
        {
            string[] wrong =
            [
                .. sums.Index()
                    .Where(sum => !Near(sum.Item, 1))
                    .Select(sum => $"{Place(sum.Index)} sums to {Numbers.Significant(Numbers.ToDouble(sum.Item), 10)}"),
            ];
            string more = wrong.Length > RowsNamed ? $", and {wrong.Length - RowsNamed} more" : "";
            throw new InputException(
                $"{string.Join(", ", wrong.Take(RowsNamed))}{more}, not 1; correct that, or use --normalize to divide each row by its sum"
            );
        }

        layout.Notes.ForEach(note);
        Transition[][] transitions = Transition.Stochastic(
            [.. rows.Select((row, from) => row.Select((entry, to) => (to, entry / sums[from])).ToArray())],
            states,
            note
        );
        return new Scenario(
            states,
            transitions,
            options.Sensors.Length > 0 ? options.Sensors : [new Sensor("state", states)],
            options.Success
        );
    }

    private static bool Near(Fraction sum, Fraction target) => (sum - target).Abs() <= Transition.Slack * target;

    /// <summary>1 or 100 if every sum is near that, and otherwise null.</summary>
    private static Fraction? Scale(Fraction[] sums) =>
        sums.All(sum => Near(sum, 1)) ? 1
        : sums.All(sum => Near(sum, 100)) ? 100
        : null;

    private static Fraction[][] Transposed(Fraction[][] rows) =>
        [.. rows.Select((_, column) => Array.ConvertAll(rows, row => row[column]))];

    // Once rows are divided by their sums, no sum can reveal a misreading, so these must be caught first.
    private static void RequirePlainCounts(MatrixLayout layout)
    {
        (long Line, string Text)[] marked =
        [
            .. layout.Rows.SelectMany(row =>
                row.Cells.Where(cell => cell.AsSpan().ContainsAny('.', ',')).Select(cell => (row.Line, cell))
            ),
        ];
        bool mixed = marked.Any(cell => cell.Text.Contains('.')) && marked.Any(cell => cell.Text.Contains(','));
        (long Line, string Text)[] doubtful = [.. marked.Where(cell => Cell.MayBeThousands(cell.Text))];
        if (
            doubtful.Length > 0
            && (mixed || (doubtful.Length == marked.Length && marked.Length < layout.Rows.Length * layout.Rows.Length))
        )
        {
            throw new InputException(
                $"line {doubtful[0].Line}: {Names.Quote(doubtful[0].Text)} could have decimals or a thousands separator; save the numbers without separators"
            );
        }

        static bool EndsInTotal(Fraction[] row) => row[^1] == Transition.Sum(row[..^1]);
        if (layout.States.Length > 2 && layout.Entries.All(EndsInTotal) && Transposed(layout.Entries).All(EndsInTotal))
        {
            throw new InputException(
                $"the last row and column ({Names.Quote(layout.States[^1])}) are totals of the others; remove them"
            );
        }
    }
}
