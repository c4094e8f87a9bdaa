using System.Text.RegularExpressions;

namespace AoiiVerified.Data;

/// <summary>Reads a matrix from an edge list, whose rows are: from, to, and a probability or count.</summary>
internal static partial class EdgeList
{
    private const int LinesBeforeHeader = 20;
    private const int MostOtherColumns = 4;

    /// <summary>The usual pairs of names for the columns of an edge's two ends.</summary>
    private static readonly (string From, string To)[] Ends =
    [
        ("from", "to"),
        ("source", "target"),
        ("source", "destination"),
        ("origin", "destination"),
        ("src", "dst"),
        ("start", "end"),
        ("state", "next"),
        ("", "next"),
        ("current", "next"),
        ("prev", "next"),
        ("row", "col"),
        ("row", "column"),
        ("i", "j"),
        ("var1", "var2"),
    ];

    /// <summary>
    /// The matrix of an edge list whose header names the two ends, or null if there is no such header.
    /// </summary>
    public static Matrix? WithHeader(List<Record> rows)
    {
        foreach ((int at, Record header) in rows.Take(Math.Min(LinesBeforeHeader, rows.Count - 1)).Index())
        {
            // Printed by pandas or R, each row has an index that the header lacks.
            string[] names =
                rows[at + 1].Cells.Length == header.Cells.Length + 1 ? ["", .. header.Cells] : header.Cells;
            string[] keys = Array.ConvertAll(names, Cell.Key);
            if (FindEnds(keys) is not var (from, to, isCertain))
            {
                continue;
            }

            int[] others = [.. Enumerable.Range(0, keys.Length).Where(k => k != from && k != to && keys[k].Length > 0)];
            int[] weights = Array.FindAll(others, column => WeightName().IsMatch(keys[column]));
            List<Record> body = rows[(at + 1)..];

            // The header may instead belong to a square matrix whose states are called source and target, or i, j and
            // k. Only "from" and "to" are certain to mean an edge list.
            bool isSquare =
                keys.Length - body.Count is 0 or 1
                && body.All(row => row.Cells.Length == keys.Length && row.Cells[^body.Count..].All(Cell.IsNumber));
            if (
                !isCertain
                && (others.Length > MostOtherColumns || (isSquare && (weights.Length == 0 || others.Length > 1)))
            )
            {
                return null;
            }

            int? weight =
                weights.Length > 0 ? weights[0]
                : others.Length == 0 ? null
                : others.Length == 1 && isCertain ? others[0]
                : throw new InputException(
                    $"line {header.Line}: call the column of probabilities or counts p or count"
                );
            string[] ignored = [.. others.Where(column => column != weight).Select(column => names[column])];
            foreach (int column in others.Where(column => weight is not null && column != weight))
            {
                RequireOneMatrix([.. body.Select(row => Cell.Padded(row.Cells, keys.Length))], names, column, from, to);
            }

            List<string> notes = ignored.Length == 0 ? [] : [$"ignored the columns {Names.List(ignored)}"];
            return Read(body, from, to, weight, keys.Length, notes);
        }

        return null;
    }

    /// <summary>
    /// Reads three columns as from, to and weight, ignoring any header. It returns null if they make no sense as an
    /// edge list.
    /// </summary>
    public static Matrix? WithoutHeader(List<Record> rows)
    {
        List<Record> body = [.. rows.SkipWhile(row => !Cell.IsNumber(row.Cells[^1]))];
        static bool IsState(string cell) => !Cell.IsNumber(cell) || Cell.IsWhole(Cell.Canonical(cell));
        if (body.Count < 2 || !body.All(row => row.Cells is [var from, var to, _] && IsState(from) && IsState(to)))
        {
            return null;
        }

        try
        {
            const string note = "read as a list of edges, from the state in the first column to that in the second";
            return Read(body, from: 0, to: 1, weight: 2, width: 3, [note]);
        }
        catch (InputException) when (body.Any(row => Cell.IsNumber(row.Cells[1])))
        {
            return null;
        }
    }

    /// <summary>Refuses a list in which a further column, such as an action, tells several matrices apart.</summary>
    private static void RequireOneMatrix(string[][] rows, string[] names, int column, int from, int to)
    {
        string[] values = [.. rows.Select(cells => cells[column]).Distinct()];
        int edges = rows.DistinctBy(cells => (cells[from], cells[to])).Count();
        bool parts = rows.DistinctBy(cells => (cells[from], cells[to], cells[column])).Count() > edges;
        if (values.Length > 1 && (parts || Cell.Key(names[column]) == "action"))
        {
            string name = Names.Quote(names[column]);
            throw new InputException($"column {name} tells matrices apart, by {Names.List(values)}; keep only one");
        }
    }

    /// <summary>
    /// Finds the columns of the two ends. Their names are one of the usual pairs, perhaps with the same word added to
    /// both, as in from_id and to_id, or state and next_state.
    /// </summary>
    private static (int From, int To, bool IsCertain)? FindEnds(string[] keys) =>
        (
            from ends in Ends
            from start in keys.Take(2 * MostOtherColumns).Index()
            let rest = start.Item.StartsWith(ends.From, StringComparison.Ordinal) ? start.Item[ends.From.Length..]
            : start.Item.EndsWith(ends.From, StringComparison.Ordinal) ? start.Item[..^ends.From.Length]
            : null
            where start.Item.Length > 0 && rest is "" or "state" or "id" or "node" or "name" or "index" or "label"
            let end = Array.FindIndex(keys, key => key == ends.To + rest || key == rest + ends.To)
            where end >= 0
            select ((int, int, bool)?)(start.Index, end, ends.From == "from")
        ).FirstOrDefault();

    /// <summary>Builds the matrix. If there is no column of weights, each row counts as one transition.</summary>
    private static Matrix Read(List<Record> body, int from, int to, int? weight, int width, List<string> notes)
    {
        Dictionary<(string From, string To), (string Cell, long Line, long Seen)> edges = [];
        foreach (Record row in body)
        {
            string[] cells = Cell.Padded(row.Cells, width);
            (string From, string To) edge = (Cell.Canonical(cells[from]), Cell.Canonical(cells[to]));
            string cell = weight is { } column ? cells[column] : "1";
            (string, long Line, long Seen) before = edges.GetValueOrDefault(edge, ("", row.Line, 0));
            string? fault =
                cells.Length > width ? $"it has {cells.Length} cells, but the header has {width}"
                : edge.From.Length == 0 || edge.To.Length == 0 ? "a state's name is missing"
                : !Cell.IsNumber(cell) ? Cell.NotNumber(cell).Message
                : before.Seen > 0 && weight is not null
                    ? $"the move from {Names.Quote(edge.From)} to {Names.Quote(edge.To)} is on line {before.Line} too"
                : null;
            edges[edge] = fault is null
                ? (weight is null ? $"{before.Seen + 1}" : cell, before.Line, before.Seen + 1)
                : throw new InputException($"line {row.Line}: {fault}");
        }

        string[] states = [.. edges.Keys.Select(edge => edge.From).Distinct()];
        states = states.All(Cell.IsWhole) ? [.. states.OrderBy(Cell.Approximate)] : states;
        Limits.RequireStates(states.Length);
        Dictionary<string, int> index = Names.Index(states, "state");
        int Find(string state) =>
            index.TryGetValue(state, out int position) ? position : throw MatrixLabels.NoRow(state);
        return Matrix.OfEntries(
            states,
            edges.Select(edge => (Find(edge.Key.From), Find(edge.Key.To), edge.Value.Cell, edge.Value.Line)),
            notes
        );
    }

    [GeneratedRegex(
        @"^(transition)?(p|prob|probability|proportion|percent|counts?|n|freq|frequency|weight|w|value|x|data)\z"
    )]
    private static partial Regex WeightName();
}
