using System.Text.RegularExpressions;

namespace AoiiVerified.Data;

/// <summary>Streams a log with a header and one row a slot.</summary>
internal static partial class LogReader
{
    private const int LinesBeforeHeader = 50;

    /// <summary>The readings of each slot, or null where one is missing.</summary>
    public static IEnumerable<string[]?> Slots(TextInput input, LogColumn[] columns, Action<string> note)
    {
        string[] first = [.. Lines(input).Take(LinesBeforeHeader)];
        (char delimiter, string[] header, int index) = FindHeader(first, columns);
        int[] positions = Array.ConvertAll(columns, column => Position(header, column));
        int needed = Array.FindLastIndex(header, name => name.Length > 0) + 1;
        (long blank, long rising, long falling, string lastTime) = (0, 0, 0, "");
        foreach (Record row in Records.Split(first.Skip(index + 1).Concat(Lines(input)), delimiter, index + 2))
        {
            if (header.Length > 1 && row.Cells is [] or [""] or [['#', ..]])
            {
                blank++;
                continue;
            }

            // An empty row, or the header again where logs were joined, parts two runs.
            if (row.Cells.All(cell => cell.Length == 0) || (header.Length > 1 && row.Cells.SequenceEqual(header)))
            {
                yield return null;
                continue;
            }

            if (row.Cells.Length < needed || row.Cells.Skip(header.Length).Any(cell => cell.Length > 0))
            {
                throw new InputException(
                    $"line {row.Line} has {Numbers.Count(row.Cells.Length, "cell")}, but the header has {needed}"
                );
            }

            if (IsoDate().IsMatch(row.Cells[0]))
            {
                int order = lastTime.Length == 0 ? 0 : string.CompareOrdinal(row.Cells[0], lastTime);
                (rising, falling, lastTime) = (
                    rising + (order > 0 ? 1 : 0),
                    falling + (order < 0 ? 1 : 0),
                    row.Cells[0]
                );
            }

            string[] readings =
            [
                .. columns.Select((column, k) => column.Read(row.Cells[positions[k]], row.Line)).OfType<string>(),
            ];
            yield return readings.Length == columns.Length ? readings : null;
        }

        Array.ForEach(columns, column => column.RequireUnambiguous(delimiter));
        if (blank > 0)
        {
            note($"skipped {Numbers.Count(blank, "blank or comment line")}; a row of empty cells marks a gap");
        }

        if (falling > rising)
        {
            note(
                "the dates in the first column run backwards, so this fits the chain in reverse; put the oldest row first"
            );
        }
    }

    private static IEnumerable<string> Lines(TextInput input)
    {
        while (input.ReadLine() is { } line)
        {
            yield return line;
        }
    }

    private static int Position(string[] header, LogColumn column) =>
        Array.IndexOf(header, column.Name) is >= 0 and int exact
            ? exact
            : Array.FindIndex(header, cell => cell.Equals(column.Name, StringComparison.OrdinalIgnoreCase));

    /// <summary>
    /// The header is the line that names every column and has the most names. A title may name the columns too, in a
    /// sentence, so splitting at spaces comes last.
    /// </summary>
    private static (char Delimiter, string[] Cells, int Index) FindHeader(string[] lines, LogColumn[] columns)
    {
        (char Delimiter, string[] Cells, int Index)[] probes =
        [
            .. from line in lines.Index()
            from delimiter in Records.Delimiters
            select (
                delimiter,
                Records.Probe(delimiter == Records.Spaces ? line.Item.TrimStart('#') : line.Item, delimiter),
                line.Index
            ),
        ];
        int Found(string[] cells) => columns.Count(column => Position(cells, column) >= 0);
        (char chosen, string[] header, int index) =
            probes.Length > 0
                ? probes.MaxBy(probe =>
                    (
                        Found(probe.Cells),
                        probe.Delimiter == Records.Spaces
                            ? 0
                            : probe.Cells.Count(cell => cell.Length > 0 && !Cell.IsNumber(cell))
                    )
                )
                : throw new InputException("it is empty");
        foreach (LogColumn column in columns)
        {
            int position = Position(header, column);
            if (position < 0)
            {
                throw Names.Unknown("column", column.Name, header).At($"line {index + 1}");
            }

            if (header.Count(cell => cell == header[position]) > 1)
            {
                throw new InputException(
                    $"line {index + 1}: two columns are called {Names.Quote(column.Name)}; rename one"
                );
            }
        }

        return (chosen, header, index);
    }

    [GeneratedRegex("^[0-9]{4}-[0-9]{2}-[0-9]{2}")]
    private static partial Regex IsoDate();
}
