namespace AoiiVerified.Data;

/// <summary>
/// Restores a matrix that was copied from a console. A wide matrix is printed as several blocks of columns, and a label
/// with spaces in it has been split into several cells.
/// </summary>
internal static class Printout
{
    public static List<Record> Tidy(List<Record> rows) =>
        NumberedBlocks(rows) ?? LabelledBlocks(rows) ?? SpacedLabels(rows) ?? rows;

    /// <summary>Joins MATLAB's or Octave's blocks, each under a line such as "Columns 1 through 8".</summary>
    private static List<Record>? NumberedBlocks(List<Record> rows)
    {
        static int? FirstColumn(Record row) =>
            row.Cells is ["Columns", _, "through" or "and", _] or ["Column", _]
            && int.TryParse(row.Cells[1].TrimEnd(':'), out int first)
                ? first
                : null;
        int[] starts = [.. Enumerable.Range(0, rows.Count).Where(at => FirstColumn(rows[at]) is not null)];
        if (starts.Length == 0)
        {
            return null;
        }

        List<List<Record>> blocks = [];
        int columns = 0;
        foreach ((int start, int end) in starts.Zip([.. starts[1..], rows.Count]))
        {
            List<Record> block = [.. rows[(start + 1)..end].TakeWhile(row => row.Cells.Any(Cell.IsNumber))];
            if (
                FirstColumn(rows[start]) != columns + 1
                || block.Count != (blocks.FirstOrDefault() ?? block).Count
                || block.DistinctBy(row => row.Cells.Length).Count() != 1
            )
            {
                throw new InputException(
                    $"line {rows[start].Line}: this block of columns does not go on from those before it, "
                        + "with the same rows; copy the whole printout"
                );
            }

            blocks.Add(block);
            columns += block[0].Cells.Length;
        }

        return Join(blocks, labels: 0);
    }

    /// <summary>Joins R's or pandas' blocks, each of which has a header and repeats the rows' labels.</summary>
    private static List<Record>? LabelledBlocks(List<Record> rows)
    {
        int last = rows.FindLastIndex(row => row.Cells.Length > 1 && row.Cells.Skip(1).All(Cell.IsNumber));
        if (last < 0)
        {
            return null;
        }

        // The last block ends in the row of the last state, and its header has one cell fewer than its rows.
        (string label, int width) = (rows[last].Cells[0], rows[last].Cells.Length);
        int size = last - rows.FindLastIndex(last, row => row.Cells.Length != width || !Cell.IsNumber(row.Cells[^1]));
        string[] side = [.. rows[(last + 1 - size)..(last + 1)].Select(row => row.Cells[0])];
        List<List<Record>> blocks = [];
        for (int end = last; end >= size; end--)
        {
            if (
                rows[end].Cells[0] != label
                || !side.Index().All(name => rows[end + 1 - size + name.Index].Cells[0] == name.Item)
            )
            {
                continue;
            }

            // pandas prints the name of the index on a line of its own, and marks a header that goes on with "\".
            int columns = rows[end].Cells.Length - 1;
            bool hasIndexName =
                end > size && rows[end - size].Cells.Length == 1 && rows[end - size - 1].Cells[0] != label;
            int top = end - size - (hasIndexName ? 1 : 0);
            string[] names = [.. rows[top].Cells.Where(name => name != "\\").TakeLast(columns)];
            List<Record> body = rows[(end + 1 - size)..(end + 1)];
            if (names.Length < columns || body.Any(row => row.Cells.Length != columns + 1))
            {
                return null;
            }

            blocks.Insert(0, [rows[top] with { Cells = ["", .. names] }, .. body]);
            end = top;
        }

        return blocks.Count > 1 && side.Distinct().Count() == size ? Join(blocks, labels: 1) : null;
    }

    private static List<Record> Join(List<List<Record>> blocks, int labels) =>
        [
            .. blocks[0]
                .Select(
                    (row, at) =>
                        row with
                        {
                            Cells = [.. row.Cells, .. blocks.Skip(1).SelectMany(block => block[at].Cells[labels..])],
                        }
                ),
        ];

    /// <summary>
    /// Rejoins labels such as "very low". In a matrix of n rows, all that comes before a row's last n cells is its
    /// label. That is accepted only if the header has the same words, or the labels cannot be part of the numbers.
    /// </summary>
    private static List<Record>? SpacedLabels(List<Record> rows)
    {
        int labelled = rows.AsEnumerable()
            .Reverse()
            .TakeWhile(row => !row.Cells.All(Cell.IsNumber) && Cell.IsNumber(row.Cells[^1]))
            .Count();

        // A header such as "State 1 State 2" ends in a number too, and so may a title.
        for (int size = labelled; size >= Math.Max(2, labelled - 2); size--)
        {
            List<Record> body = rows[^size..];
            if (
                body.Any(row => row.Cells.Length <= size || !row.Cells[^size..].All(Cell.IsNumber))
                || body.All(row => row.Cells.Length == size + 1)
            )
            {
                continue;
            }

            string[][] labels = [.. body.Select(row => row.Cells[..^size])];
            string[] words = [.. labels.SelectMany(label => label)];
            string[] names = Array.ConvertAll(labels, label => string.Join(' ', label));
            List<Record> joined =
            [
                .. body.Select((row, at) => row with { Cells = [names[at], .. row.Cells[^size..]] }),
            ];
            int header = rows[..^size].FindLastIndex(row => row.Cells.AsSpan().EndsWith(words));
            if (header >= 0)
            {
                return [rows[header] with { Cells = ["", .. names] }, .. joined];
            }

            // If the labels' words also occur above the rows, they may be a header in another order. There is no
            // telling where its labels end, so nothing is joined.
            bool bare = rows[..^size].All(row => !row.Cells.Contains(words[0]) && !row.Cells.Any(Cell.IsNumber));
            if (bare && (labels.All(label => !Cell.IsNumber(label[^1])) || labels.All(label => label[0] == words[0])))
            {
                return joined;
            }
        }

        return null;
    }
}
