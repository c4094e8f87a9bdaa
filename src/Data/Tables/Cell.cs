using System.Globalization;
using System.Numerics;
using System.Text.RegularExpressions;
using Fractions;

namespace AoiiVerified.Data;

/// <summary>
/// Reads the text of one cell. A number may be written as spreadsheets show it: with a decimal point or comma, as a
/// ratio, or as a percentage.
/// </summary>
internal static partial class Cell
{
    public static bool IsNumber(string cell) => Numbers.IsDecimal(cell) || Number().IsMatch(cell);

    /// <summary>Whether a row has more words than numbers, as a title or a header of names does.</summary>
    public static bool AreMostlyWords(string[] cells) =>
        2 * cells.Count(IsNumber) < cells.Count(cell => cell.Length > 0);

    public static bool IsWhole(string cell) => cell.Length > 0 && cell.TrimStart('-').All(char.IsAsciiDigit);

    /// <summary>Whether a number is like 1,234 or 1.234, where the separator may mark thousands or decimals.</summary>
    public static bool MayBeThousands(string cell) => Thousands().IsMatch(cell);

    /// <summary>A column's name without case or punctuation, since each tool changes those in its own way.</summary>
    public static string Key(string name) => string.Concat(name.Where(char.IsLetterOrDigit)).ToLowerInvariant();

    /// <summary>A row with empty cells added, if it has too few.</summary>
    public static string[] Padded(string[] cells, int length) =>
        cells.Length >= length ? cells : [.. cells, .. Enumerable.Repeat("", length - cells.Length)];

    /// <summary>One spelling for all of 1, 1.0 and 1e+00. Other text, such as the code 007, stays as it is.</summary>
    public static string Canonical(string cell) =>
        Decimal().IsMatch(cell) && !(cell.Contains(',') && MayBeThousands(cell))
            ? Numbers.Shortest(double.Parse(Plain(cell), CultureInfo.InvariantCulture) + 0.0)
            : cell;

    /// <summary>7 for 7.0, which is how pandas writes whole numbers in a column that has a missing value.</summary>
    public static string WithoutPointZero(string cell) =>
        cell is [.. var whole, '.', '0'] && IsWhole(whole) ? whole : cell;

    /// <summary>
    /// Parts a cell such as "1,250.25 kW" into its number and its unit. Thousands separators are dropped where they
    /// cannot be decimal ones. Any other cell comes back as it is, with no unit.
    /// </summary>
    public static (string Number, string Unit) Quantity(string cell)
    {
        if (IsNumber(cell) || Measured().Match(cell) is not { Success: true, Groups: var parts })
        {
            return (cell, "");
        }

        string number = parts["number"].Value;
        return (
            parts["apart"].Success ? number.Replace(parts["apart"].Value, "", StringComparison.Ordinal) : number,
            parts["before"].Value + parts["unit"].Value
        );
    }

    /// <summary>The nearest double, or null if the cell is not a number.</summary>
    public static double? Approximate(string cell) =>
        !IsNumber(cell) ? null
        : double.TryParse(Plain(cell), NumberStyles.Float, CultureInfo.InvariantCulture, out double value) ? value
        : Numbers.ToDouble(Parse(cell));

    public static InputException NotNumber(string cell) =>
        new(cell.Length == 0 ? "the cell is empty; write 0 if that is meant" : $"{Names.Quote(cell)} is not a number");

    /// <summary>A number's text with a decimal point for a decimal comma, and an ASCII minus sign.</summary>
    public static string Plain(string cell) => cell.Replace(',', '.').Replace('−', '-');

    public static Fraction Parse(string cell)
    {
        (BigInteger numerator, BigInteger denominator) = ParseRatio(cell);
        return new Fraction(numerator, denominator);
    }

    /// <summary>A number as an unreduced fraction. 0.50 is 50/100, which shows how many places were written.</summary>
    public static (BigInteger Numerator, BigInteger Denominator) ParseRatio(string cell)
    {
        if (Numbers.IsDecimal(cell))
        {
            return Numbers.ParseRatio(cell);
        }

        (BigInteger numerator, BigInteger denominator) = IsNumber(cell)
            ? Numbers.ParseRatio(Plain(cell.TrimEnd('%')))
            : throw NotNumber(cell);
        return (numerator, cell.EndsWith('%') ? denominator * 100 : denominator);
    }

    [GeneratedRegex(
        @"^[-+−]?(?>[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?>[eE][-+]?[0-9]+)?(?>\s*/\s*[0-9]+\.?[0-9]*)?(?>\s*%)?\z"
    )]
    private static partial Regex Number();

    [GeneratedRegex(
        @"^(?<before>\p{Sc})?(?<number>[-+−]?([0-9]+([.,][0-9]+)?([eE][-+]?[0-9]+)?"
            + @"|[0-9]{1,3}(?<apart>[.,'\s])[0-9]{3}(\k<apart>[0-9]{3})*((?!\k<apart>)[.,][0-9]+)?))"
            + @"(\s*(?<unit>[\p{L}\p{So}\p{Sc}%]\S*( \p{L}+)?))?\z"
    )]
    private static partial Regex Measured();

    // The numbers that Canonical may respell. More than 15 digits are an identifier, which a double could confuse with
    // another. An exponent needs a point or a sign, since 1E3 may be a code.
    [GeneratedRegex(@"^[-−]?(0|[1-9][0-9]{0,14})([.,][0-9]*([eE][-+]?[0-9]{1,2})?|[eE][-+][0-9]{1,2})?\z")]
    private static partial Regex Decimal();

    [GeneratedRegex(@"^[-+−]?[1-9][0-9]{0,2}[.,][0-9]{3}\z")]
    private static partial Regex Thousands();
}
