using Spectre.Console;

namespace AoiiVerified.Cli;

/// <summary>Aligned columns of plain text, the same on every terminal.</summary>
internal static class TextTable
{
    public static void Write(TextWriter output, IEnumerable<string[]> rows)
    {
        string[][] cells = [.. rows.Select(row => Array.ConvertAll(row, Names.Printable))];
        int[] widths =
        [
            .. Enumerable.Range(0, cells[0].Length).Select(column => cells.Max(row => row[column].GetCellWidth())),
        ];
        foreach (string[] row in cells)
        {
            output.WriteLine(
                string.Join(
                        "  ",
                        row.Select((cell, column) => cell + new string(' ', widths[column] - cell.GetCellWidth()))
                    )
                    .TrimEnd()
            );
        }
    }
}
