using Spectre.Console;

namespace AoiiVerified.Cli;

/// <summary>
/// Writes aligned columns of plain text. The layout does not depend on the terminal, and it allows for characters that
/// take two cells, such as Chinese ones.
/// </summary>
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
            output.WriteLine(string.Join("  ", row.Zip(widths, Pad)).TrimEnd());
        }
    }

    private static string Pad(string cell, int width) => cell + new string(' ', width - cell.GetCellWidth());
}
