using Fractions;

namespace DataTests;

/// <summary>Fits a log, and puts the result in a form that a test can spell out.</summary>
internal static class Fits
{
    /// <summary>Takes options as the command line does. The sensor is "state" unless one is named.</summary>
    public static (string Chain, string Said) Fit(byte[] log, string arguments = "")
    {
        ILookup<string, string> given = arguments
            .Split("--", StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
            .Select(option => option.Split(' ', 2))
            .ToLookup(option => option[0], option => option[^1]);
        string? One(string name) => given[name].SingleOrDefault();
        IEnumerable<string> sensors = given.Contains("entity")
            ? given["sensor"]
            : given["sensor"].DefaultIfEmpty("state");
        FitOptions options = new([.. sensors.Select(LogColumn.Parse)], Fraction.One, Fraction.Zero)
        {
            Time = One("time"),
            DateOrder = One("dates") is { } order ? (DateOrder)Array.IndexOf(LogFit.DateOrders, order) : null,
            Groups = [.. given["group"]],
            Slot = One("slot") is { } slot ? Duration.Parse(slot) : null,
            Missing = [.. given["missing"]],
            Entity = One("entity"),
            Value = One("value"),
            NoHeader = given.Contains("no-header"),
            Sheet = One("sheet"),
        };
        using TextInput input = Piped(log);
        (Scenario scenario, FitMessages messages) = LogFit.Read(input, options);
        string[] said =
        [
            .. messages.Notes.Select(note => $"note: {note}"),
            .. messages.Warnings.Select(warning => $"warning: {warning}"),
            .. messages.Summary.Select(line => $"{line.Label}: {line.Text}"),
        ];
        return (Chain(scenario), string.Join('\n', said));
    }

    /// <summary>Every move between two states, as "off→on 1/5". The rest of each row is for staying.</summary>
    public static string Chain(Scenario scenario) =>
        string.Join(
            "; ",
            from row in scenario.Rows.Index()
            from entry in row.Item
            where entry.To != row.Index
            select $"{scenario.States[row.Index]}→{scenario.States[entry.To]} {Numbers.Ratio(entry.Exact)}"
        );

    /// <summary>A header, then a row for each of so many numbers from 0.</summary>
    public static byte[] Log(string header, int rows, Func<int, FormattableString> row) =>
        Utf8(
            string.Join(
                '\n',
                Enumerable.Range(0, rows).Select(at => FormattableString.Invariant(row(at))).Prepend(header)
            )
        );

    public static void Says(string expected, string said) =>
        Assert.True(said.Contains(expected, StringComparison.Ordinal), said);
}
