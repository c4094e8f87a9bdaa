namespace AoiiVerified.Data;

/// <summary>
/// A table with named columns, from delimited text, JSON or a workbook. The rows are not held in memory, but are read
/// from the file again for each pass.
/// </summary>
internal sealed class Table(Record header, char? delimiter, Func<IEnumerable<Record>> rows)
{
    private const int LinesBeforeHeader = 50;
    private const int RowsSampled = 1000;
    private const int CharactersSampled = 4 << 20;

    /// <summary>The columns' names. The line is 0 if the file has no header line, as JSON has none.</summary>
    public Record Header => header;

    /// <summary>
    /// The delimiter of a text file. It is null for JSON and workbooks, where a number's decimal separator is never in
    /// doubt.
    /// </summary>
    public char? Delimiter => delimiter;

    public bool IsJson => header.Line == 0 && delimiter is null;

    /// <summary>The first rows that are not empty, from which the kind of each column is guessed.</summary>
    public Record[] FirstRows { get; } =
        Head(rows().Where(row => row.Width > 0), RowsSampled, row => row.Cells.Length * 16);

    /// <summary>Whether the line taken for the header looks like the rows under it.</summary>
    public bool SeemsHeaderless =>
        Header.Line > 0
        && (
            Header.Cells.Any(IsDatum)
            || Header
                .Cells.Index()
                .All(name => FirstRows.Any(row => row.Cells.ElementAtOrDefault(name.Index) == name.Item))
        );

    /// <summary>Whether one of the first rows has more cells than the header has names.</summary>
    private bool IsOverfull => FirstRows.Any(row => row.Width > Header.Cells.Length && !row.Cells[0].StartsWith('#'));

    /// <summary>Finds the header and the delimiter.</summary>
    /// <param name="input">A file that has not been read yet.</param>
    /// <param name="sheet">The sheet of a workbook, if the user named one.</param>
    /// <param name="found">
    /// Counts the wanted columns among a line's cells. It is null if the file has no header, and the columns are then
    /// called 1, 2 and so on.
    /// </param>
    /// <param name="note">Told of what was assumed.</param>
    public static Table Open(TextInput input, string? sheet, Func<string[], int>? found, Action<string> note) =>
        UserFile.KindOf(input, sheet) switch
        {
            FileKind.Text => OfText(input, found, note),
            FileKind.Workbook => OfWorkbook(input, sheet, found, note),
            _ => throw new InputException(
                "this is a NumPy array, whose columns have no names; save it with numpy.savetxt and a header"
            ),
        };

    /// <summary>The rows under the header, blank ones included. Only one pass may be under way at a time.</summary>
    public IEnumerable<Record> Rows() => rows();

    /// <summary>
    /// The rows of a simulator's table, without blank ones, comments and repeated headers. None may be ragged.
    /// </summary>
    public IEnumerable<Record> DataRows()
    {
        string[] names = Header.Cells;
        foreach (Record row in Rows().Where(row => row.Width > 0 || row.Cells.Length > 1))
        {
            if (row.Cells is [['#', ..], ..] || row.Cells.SequenceEqual(names))
            {
                continue;
            }

            if (row.Cells.Length < Header.Width || row.Width > names.Length)
            {
                string hint =
                    row.Cells.Length == 1 ? "; print anything but the table to standard error"
                    : Delimiter == DelimitedText.Spaces ? "; between spaces, an erasure needs a code and --erasure"
                    : "";
                string cells = Numbers.Count(row.Cells.Length, "cell");
                throw new InputException($"line {row.Line} has {cells}, but the header has {names.Length}{hint}");
            }

            if (row.Width > 0)
            {
                yield return row;
            }
        }
    }

    /// <summary>A table of some rows of this one, which it holds in memory, with only some of their columns.</summary>
    public Table Part(IEnumerable<Record> own, int[] columns)
    {
        Record Narrowed(Record row) =>
            new(row.Line, Array.ConvertAll(columns, column => row.Cells.ElementAtOrDefault(column) ?? ""));
        Record[] kept = [.. own.Select(Narrowed)];
        return new(Narrowed(Header), Delimiter, () => kept);
    }

    private static bool IsDatum(string cell) => Cell.IsNumber(cell) || Dates.IsDate(cell) || Dates.IsTimeOfDay(cell);

    /// <summary>The first items, up to a limit on their number and another on their total size.</summary>
    private static T[] Head<T>(IEnumerable<T> items, int most, Func<T, int> size)
    {
        long taken = 0;
        return [.. items.Take(most).TakeWhile((item, index) => (taken += size(item)) < CharactersSampled || index < 3)];
    }

    private static Table OfWorkbook(TextInput input, string? name, Func<string[], int>? found, Action<string> note)
    {
        bool Suits(IEnumerable<Record> rows) =>
            rows.Take(LinesBeforeHeader).Any(row => (found?.Invoke(row.Cells) ?? row.Width) > 0);
        int sheet = Workbook.Choose(input, name, Suits, note);
        IEnumerable<Record> Rows() => Workbook.Rows(input, sheet);
        (Record header, _, int skipped) = FindHeader(
            [.. Rows().Take(LinesBeforeHeader).Select(row => new HeaderCandidate(row, ','))],
            found
        );
        return new Table(header, null, () => Rows().Skip(skipped));
    }

    private static Table OfText(TextInput input, Func<string[], int>? found, Action<string> note)
    {
        input.Rewind();
        string[] lines = Head(input.Lines(), LinesBeforeHeader, line => line.Length);
        string start = string.Concat(lines.Where(line => !JsonRecords.IsComment(line))).TrimStart();
        if (JsonRecords.Start(start) || 2 * lines.Count(JsonRecords.Start) > lines.Length)
        {
            return OfJson(input, start.StartsWith('['));
        }

        // numpy.savetxt writes its header as a comment.
        (Record header, char delimiter, int skipped) = FindHeader(
            [
                .. from line in lines.Index()
                from text in new[] { line.Item, line.Item.TrimStart('#', '%') }.Distinct()
                from separator in DelimitedText.Delimiters
                let row = new Record(line.Index + 1, DelimitedText.SplitLine(text, separator))
                where row.Cells is not ["#" or "%", ..] || separator != DelimitedText.Spaces
                select new HeaderCandidate(row, separator, line.Item is ['#' or '%', ..]),
            ],
            found
        );
        IEnumerable<Record> Rows()
        {
            input.Rewind();
            return DelimitedText.Split(input.Lines().Skip(skipped), delimiter, skipped + 1);
        }

        Table table = new(header, delimiter, Rows);
        string first = lines.ElementAtOrDefault(skipped) ?? "";
        if (found is not null && delimiter == DelimitedText.Spaces && table.IsOverfull && !table.HasRowNames(first))
        {
            table = table.With(JoinDateAndTime);
        }

        if (table.HasRowNames(first))
        {
            note("each row starts with a name that the header lacks, as R writes them; those names were ignored");
            table = table.With(cells => cells is [var name, _, ..] && Cell.IsWhole(name) ? cells[1..] : cells);
        }

        return table;
    }

    /// <summary>Rejoins a date and its time, which splitting at spaces has made into two cells.</summary>
    private static string[] JoinDateAndTime(string[] cells) =>
        Array.FindIndex(cells, Dates.IsTimeOfDay) is > 0 and int time && Dates.IsDate(cells[time - 1])
            ? [.. cells[..(time - 1)], $"{cells[time - 1]} {cells[time]}", .. cells[(time + 1)..]]
            : cells;

    private static Table OfJson(TextInput input, bool isArray)
    {
        if (JsonRecords.Read(input, isArray).Take(2).Count() < 2)
        {
            throw new InputException("JSON must have an object for each row, as to_json(orient=\"records\") writes");
        }

        string[] keys =
        [
            .. JsonRecords.Read(input, isArray).Take(RowsSampled).SelectMany(row => row.Values.Keys).Distinct(),
        ];
        return new Table(new Record(0, keys), null, () =>
            JsonRecords
                .Read(input, isArray)
                .Select(row => new Record(
                    row.Line,
                    Array.ConvertAll(keys, key => row.Values.GetValueOrDefault(key, ""))
                ))
        );
    }

    /// <summary>
    /// Picks the header, and with it the delimiter. The best line names the most of the wanted columns. Ties go to a
    /// delimiter other than spaces (a title may name the columns in a sentence), then to a line that is not a comment,
    /// then to one with no numbers or dates, then to the widest, and then to the first.
    /// </summary>
    /// <remarks>
    /// A row of data may hold a column's name as a value. So a line is passed over if it holds a number or a date and
    /// follows a line of the same shape.
    /// </remarks>
    private static (Record, char Delimiter, int Skipped) FindHeader(HeaderCandidate[] lines, Func<string[], int>? found)
    {
        lines = [.. lines.Where(line => line.Row.Width > 0)];
        static bool HasData(Record line) => line.Cells.Any(IsDatum);
        bool FollowsSimilarLine(HeaderCandidate line) =>
            lines.Any(above =>
                above.Row.Line == line.Row.Line - 1
                && above.Delimiter == line.Delimiter
                && above.Row.Width == line.Row.Width
                && !above.IsComment
            );
        HeaderCandidate? naming = lines
            .Where(line => found?.Invoke(line.Row.Cells) > 0 && !(HasData(line.Row) && FollowsSimilarLine(line)))
            .MaxBy(line =>
                (
                    found!(line.Row.Cells),
                    line.Delimiter != DelimitedText.Spaces,
                    !line.IsComment,
                    !HasData(line.Row),
                    line.Delimiter == DelimitedText.Spaces ? 0 : line.Row.Width
                )
            );
        (Record row, char delimiter, _) = naming ?? FirstOfTheUsualWidth(lines);
        IEnumerable<Record> above = lines
            .Where(line => line.Row.Line < row.Line && line.Delimiter == delimiter)
            .Select(line => line.Row);
        if (found is null)
        {
            // The first rows may be of another width than most, but they have their data in the same columns.
            bool IsAlike(Record line) =>
                HasData(line) && line.Cells.Zip(row.Cells).All(two => IsDatum(two.First) == IsDatum(two.Second));
            Record numbered = new(0, [.. row.Cells.Select((_, column) => $"{column + 1}")]);
            return (numbered, delimiter, (int)above.FirstOrDefault(IsAlike, row).Line - 1);
        }

        // A last column that is mostly empty makes the rows narrower than their header.
        bool HasNames(Record line) => line.Cells.Length == row.Cells.Length && !HasData(line);
        Record header = naming is null && HasData(row) ? above.LastOrDefault(HasNames, row) : row;
        return (header, delimiter, (int)header.Line);
    }

    /// <summary>
    /// The header when no line names a wanted column. It is the first line of the most common shape, which is a
    /// delimiter and a number of cells.
    /// </summary>
    private static HeaderCandidate FirstOfTheUsualWidth(HeaderCandidate[] lines) =>
        lines
            .GroupBy(line => (line.Delimiter, line.Row.Width))
            .MaxBy(alike =>
                (alike.Count() * Votes(alike.First()), -Array.IndexOf(DelimitedText.Delimiters, alike.Key.Delimiter))
            )
            ?.MinBy(line => line.IsComment)
        ?? throw new InputException("it is empty");

    /// <summary>
    /// How much a line counts for its shape. Any text is one cell, and any sentence splits at spaces, so those shapes
    /// are weaker evidence than a real delimiter.
    /// </summary>
    private static int Votes(HeaderCandidate line) =>
        line.Row.Width == 1 || (line.Delimiter == ',' && IsCutAtDecimalCommas(line.Row.Cells)) ? 1
        : line.Delimiter == DelimitedText.Spaces ? 2
        : 3;

    /// <summary>Whether every comma was inside a number, and some cell still holds several values.</summary>
    private static bool IsCutAtDecimalCommas(string[] cells) =>
        string.Join(',', cells).Split(' ').All(word => !word.Contains(',') || Cell.IsNumber(word))
        && cells.Any(cell => !IsDatum(cell) && cell.Split(' ').Count(IsDatum) > 1);

    private Table With(Func<string[], string[]> change) =>
        new(Header, Delimiter, () => rows().Select(row => row with { Cells = change(row.Cells) }));

    // R's write.table starts each row with its number in quotes, and gives that column no name. The quotes tell this
    // case from a file in which every row has one stray delimiter.
    private bool HasRowNames(string firstRow) =>
        firstRow.StartsWith('"')
        && IsOverfull
        && FirstRows[0].Cells.Length == Header.Cells.Length + 1
        && Cell.IsWhole(FirstRows[0].Cells[0])
        && FirstRows.Take(LinesBeforeHeader).CountBy(row => row.Cells[0]).All(name => name.Value == 1);

    /// <summary>One of the first lines, split at one of the possible delimiters.</summary>
    private sealed record HeaderCandidate(Record Row, char Delimiter, bool IsComment = false);
}
