using System.Text.RegularExpressions;

namespace AoiiVerified.Data;

/// <summary>Matches the labels of a matrix's rows with those of its columns.</summary>
internal static partial class MatrixLabels
{
    /// <summary>
    /// The states' names, and the state of each column. <paramref name="header"/> has the columns' labels and
    /// <paramref name="side"/> the rows'. Columns are matched to rows by name if possible, and by position if one side
    /// is only numbered.
    /// </summary>
    public static (string[] States, int[] Targets) Reconcile(
        string[]? header,
        string[]? side,
        int size,
        List<string> notes
    )
    {
        int[] inOrder = [.. Enumerable.Range(0, size)];

        // R's depmixS4 prints fromS1 and toS1.
        static bool Starts(string name, string word) =>
            name.StartsWith(word, StringComparison.Ordinal)
            && char.IsLetterOrDigit(name.ElementAtOrDefault(word.Length));
        if (side?.All(name => Starts(name, "from")) == true && header?.All(name => Starts(name, "to")) == true)
        {
            (side, header) = (Array.ConvertAll(side, name => name[4..]), Array.ConvertAll(header, name => name[2..]));
        }

        if (header is not null && side is not null)
        {
            Func<string, string>[] spellings = [name => name, Cell.Canonical, Undecorated];

            // R's [1,] and [,1] match each other, but they are no names for states.
            bool areBracketed = IsAutomatic(header) && IsAutomatic(side) && side[0].StartsWith('[');
            foreach (Func<string, string> key in spellings)
            {
                string[] keys = [.. side.Select(key)];
                int[] targets = [.. header.Select(name => Array.IndexOf(keys, key(name)))];
                if (targets.Order().SequenceEqual(inOrder) && !areBracketed)
                {
                    if (!targets.SequenceEqual(inOrder))
                    {
                        notes.Add("the columns are in another order than the rows, and were matched by name");
                    }

                    return (side, targets);
                }
            }

            string difference = $"the rows are labelled {Names.List(side)}, but the columns {Names.List(header)}";
            bool numbered = header.All(Cell.IsNumber) && side.All(Cell.IsNumber);
            if (numbered ? !CountsUp(header) || !CountsUp(side) : !IsPositional(header) && !IsPositional(side))
            {
                throw new InputException($"{difference}; give both the same states");
            }

            notes.AddRange(numbered ? [$"{difference}, so they were matched by position"] : []);
        }

        string[]? names = new[] { side, header }
            .OfType<string[]>()
            .Where(own => !IsAutomatic(own))
            .OrderBy(CountsUp)
            .FirstOrDefault();
        return (names ?? Unnamed(size), inOrder);
    }

    public static string[] Unnamed(int size) => [.. Enumerable.Range(1, size).Select(state => $"s{state}")];

    /// <summary>Whether the labels are 0, 1, 2, ... or 1, 2, 3, ...</summary>
    public static bool CountsUp(string[] names) =>
        names[0] is "0" or "1" && names.Index().All(name => name.Item == $"{name.Index + (names[0][0] - '0')}");

    /// <summary>Whether two lists have the same labels, where 1.0 is the label 1.</summary>
    public static bool AreSame(string[] header, string[] side) =>
        header.Select(Cell.Canonical).Order().SequenceEqual(side.Select(Cell.Canonical).Order());

    public static InputException NoRow(string state) =>
        new(
            $"state {Names.Quote(state)} has no row, so nothing says where it goes; "
                + "add one, with 1 for the state itself if it is never left"
        );

    /// <summary>
    /// Refuses a table in which some column's state has no row. A cross-tabulation is like that if a state is entered
    /// but never left. It must be caught early: with numbers for labels, the table and its header together can look
    /// like a square matrix.
    /// </summary>
    public static void RequireRowForEachColumn(List<Record> table)
    {
        int width = table[^1].Cells.Length;
        Record[] rows = [.. table.Where(row => row.Cells.Length == width)];
        string corner = rows[0].Cells[0];
        string[] header = [.. rows[0].Cells.Skip(1).Select(Cell.Canonical)];
        string[] side = [.. rows.Skip(1).Select(row => Cell.Canonical(row.Cells[0]))];
        string[] unmatched = [.. header.Except(side)];
        if (
            side.Length > 0
            && !Cell.IsNumber(corner)
            && header.All(name => Cell.IsWhole(name) || !Cell.IsNumber(name))
            && unmatched is [string state, ..]
            && !Total().IsMatch(state)
            && (
                unmatched.Length + side.Length == header.Length
                || (corner.Length > 0 && header.Concat(side).All(Cell.IsWhole) && unmatched.Length < header.Length)
            )
        )
        {
            throw NoRow(state);
        }
    }

    /// <summary>
    /// Whether a row that was read as data looks like a header: a corner cell, then the states' numbers.
    /// </summary>
    public static bool MayBeHeader(string[] row) =>
        row[1..].All(Cell.IsWhole)
        && (Cell.Key(row[0]) is "from" or "fromto" or "row0" || (row is ["0", _, _, _, ..] && CountsUp(row)));

    private static bool IsPositional(string[] names) => IsAutomatic(names) || CountsUp(names);

    /// <summary>Whether the labels are ones that a tool made up, such as V1, V2 or Column1, Column2.</summary>
    private static bool IsAutomatic(string[] names) =>
        names.All(AutomaticLabel().IsMatch)
        && CountsUp([.. names.Select(name => string.Concat(name.Where(char.IsAsciiDigit)))]);

    /// <summary>
    /// A label without case, punctuation, a leading "from" or "to", or the X that R puts before a digit.
    /// </summary>
    private static string Undecorated(string name) => Decoration().Replace(name, "").ToUpperInvariant();

    [GeneratedRegex(@"^(V[0-9]+|Var[0-9]+|Column ?[0-9]+|\[,[0-9]+\]|\[[0-9]+,\])\z")]
    private static partial Regex AutomaticLabel();

    [GeneratedRegex(@"^(?i:from|to)[ _.:]|^X(?=[0-9.])|[^\p{L}\p{N}]")]
    private static partial Regex Decoration();

    [GeneratedRegex(@"^(?i:all|sum|n|(row |grand )?totals?)\z")]
    private static partial Regex Total();
}
