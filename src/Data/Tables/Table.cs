namespace AoiiVerified.Data;

/// <summary>
/// A table with named columns, from delimited text, JSON or a workbook. The rows are not held in memory, but are read
/// from the file again for each pass.
/// </summary>
internal sealed class Table
{
    private const int LinesBeforeHeader = 50;
    private const int RowsSampled = 1000;
    private const int CharactersSampled = 4 << 20;

    private readonly Func<IEnumerable<Record>> rows;

    private Table(Record header, char? delimiter, Func<IEnumerable<Record>> rows)
    {
        (Header, Delimiter, this.rows) = (header, delimiter, rows);
        FirstRows = Head(rows().Where(row => row.Width > 0), RowsSampled, row => row.Cells.Length * 16);
    }

    /// <summary>The columns' names. The line is 0 if the file has no header line, as JSON has none.</summary>
    public Record Header { get; }

    /// <summary>
    /// The delimiter of a text file. It is null for JSON and workbooks, where a number's decimal separator is never in
    /// doubt.
    /// </summary>
    public char? Delimiter { get; }

    /// <summary>The first rows that are not empty, from which the kind of each column is guessed.</summary>
    public Record[] FirstRows { get; }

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

    private static Record Numbered(Record row) => new(0, [.. row.Cells.Select((_, column) => $"{column + 1}")]);

    private static Table OfWorkbook(TextInput input, string? name, Func<string[], int>? found, Action<string> note)
    {
        bool Suits(IEnumerable<Record> rows) =>
            rows.Take(LinesBeforeHeader).Any(row => (found?.Invoke(row.Cells) ?? row.Width) > 0);
        int sheet = Workbook.Choose(input, name, Suits, note);
        IEnumerable<Record> Rows() => Workbook.Rows(input, sheet);
        Record header = FindHeader(
            [.. Rows().Take(LinesBeforeHeader).Select(row => new HeaderCandidate(row, ','))],
            found
        ).Row;
        return new Table(found is null ? Numbered(header) : header, null, () =>
            Rows().Skip((int)header.Line - (found is null ? 1 : 0))
        );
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
        (Record header, char delimiter, _) = FindHeader(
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
        int skipped = (int)header.Line - (found is null ? 1 : 0);
        IEnumerable<Record> Rows()
        {
            input.Rewind();
            return DelimitedText.Split(input.Lines().Skip(skipped), delimiter, skipped + 1);
        }

        Table table = new(found is null ? Numbered(header) : header, delimiter, Rows);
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
    private static HeaderCandidate FindHeader(HeaderCandidate[] lines, Func<string[], int>? found)
    {
        lines = [.. lines.Where(line => line.Row.Width > 0)];
        bool HasData(HeaderCandidate line) => line.Row.Cells.Any(IsDatum);
        bool FollowsSimilarLine(HeaderCandidate line) =>
            lines.Any(above =>
                above.Row.Line == line.Row.Line - 1
                && above.Delimiter == line.Delimiter
                && above.Row.Width == line.Row.Width
                && !above.IsComment
            );
        HeaderCandidate[] naming = [.. lines.Where(line => found?.Invoke(line.Row.Cells) > 0)];
        return naming
            .Where(line => !(HasData(line) && FollowsSimilarLine(line)))
            .MaxBy(line =>
                (
                    found!(line.Row.Cells),
                    line.Delimiter != DelimitedText.Spaces,
                    !line.IsComment,
                    !HasData(line),
                    line.Delimiter == DelimitedText.Spaces ? 0 : line.Row.Width
                )
            )
            ?? NamesAbove(FirstOfTheUsualWidth(lines));

        // A last column that is mostly empty makes the rows narrower than their header.
        HeaderCandidate NamesAbove(HeaderCandidate row) =>
            (found is not null && HasData(row) ? lines : []).LastOrDefault(
                line =>
                    line.Row.Line < row.Row.Line
                    && line.Delimiter == row.Delimiter
                    && line.Row.Cells.Length == row.Row.Cells.Length
                    && !HasData(line),
                row
            );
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
        line.Row.Width == 1 ? 1
        : line.Delimiter == DelimitedText.Spaces ? 2
        : 3;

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
