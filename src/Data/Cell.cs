using System.Text.RegularExpressions;
using Fractions;

namespace AoiiVerified.Data;

/// <summary>Numbers as spreadsheets show them: with a decimal point or comma, as a ratio, or as a percentage.</summary>
internal static partial class Cell
{
    public static bool IsNumber(string cell) => Number().IsMatch(cell);

    /// <summary>Whether a row has more words than numbers, as a title or a header of names does.</summary>
    public static bool AreProse(string[] cells) => 2 * cells.Count(IsNumber) < cells.Count(cell => cell.Length > 0);

    public static bool IsWhole(string cell) => cell.Length > 0 && cell.TrimStart('-').All(char.IsAsciiDigit);

    /// <summary>Whether the one separator in a number such as 1,234 could as well mark thousands as decimals.</summary>
    public static bool MayBeThousands(string cell) => Thousands().IsMatch(cell);

    public static Fraction Parse(string cell)
    {
        if (!IsNumber(cell))
        {
            throw new InputException(
                cell.Length == 0
                    ? "the cell is empty; write 0 if that is meant"
                    : $"{Names.Quote(cell)} is not a number"
            );
        }

        Fraction value = Numbers.ParseExact(cell.TrimEnd('%').Replace(',', '.').Replace('−', '-'));
        return cell.EndsWith('%') ? value / 100 : value;
    }

    [GeneratedRegex(
        @"^[-+−]?(?>[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?>[eE][-+]?[0-9]+)?(?>\s*/\s*[0-9]+\.?[0-9]*)?(?>\s*%)?\z"
    )]
    private static partial Regex Number();

    [GeneratedRegex(@"^[-+−]?[1-9][0-9]{0,2}[.,][0-9]{3}\z")]
    private static partial Regex Thousands();
}
