using Fractions;

namespace DataTests;

/// <summary>Fits a log as <c>aoii fit</c> does, and gives the result as text that a test can compare.</summary>
internal static class Fitting
{
    /// <summary>The <see cref="Chain"/> that is fitted to a piped log, and all the messages.</summary>
    public static (string Chain, string Said) Fit(byte[] log, string arguments = "")
    {
        using TextInput input = Piped(log);
        (Scenario scenario, string said) = FitScenario(input, arguments);
        return (Chain(scenario), said);
    }

    /// <summary>The <see cref="Chain"/> of each source of the fleet that is fitted, and all the messages.</summary>
    public static (Dictionary<string, string> Chains, string Said) FitFleet(byte[] log, string arguments)
    {
        using TextInput input = Piped(log);
        (Fleet fleet, FitMessages messages) = LogFit.ReadFleet(input, Options(arguments) with { Pulls = 1 });
        return (fleet.Sources.ToDictionary(source => source.Name, source => Chain(source.Scenario)), Said(messages));
    }

    public static (Scenario Scenario, string Said) FitScenario(TextInput input, string arguments)
    {
        (Scenario scenario, FitMessages messages) = LogFit.Read(input, Options(arguments));
        return (scenario, Said(messages));
    }

    /// <summary>Takes options as the command line does. The sensor is "state" unless one is named.</summary>
    private static FitOptions Options(string arguments)
    {
        ILookup<string, string> given = arguments
            .Split("--", StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
            .Select(option => option.Split(' ', 2))
            .ToLookup(option => option[0], option => option[^1]);
        string? One(string name) => given[name].SingleOrDefault();
        IEnumerable<string> sensors = given.Contains("entity")
            ? given["sensor"]
            : given["sensor"].DefaultIfEmpty("state");
        Fraction smoothing = Numbers.ParseExact(One("smoothing") ?? "0");
        return new([.. sensors.Select(LogColumn.Parse)], Fraction.One, smoothing)
        {
            Time = One("time"),
            TimeFormat = One("time-format") is { } format ? new TimeFormat(format) : null,
            Sparse = given.Contains("sparse"),
            DateOrder = One("dates") is { } order ? (DateOrder)Array.IndexOf(LogFit.DateOrders, order) : null,
            Groups = [.. given["group"]],
            Slot = One("slot") is { } slot ? Duration.Parse(slot) : null,
            Missing = [.. given["missing"]],
            Entity = One("entity"),
            Value = One("value"),
            NoHeader = given.Contains("no-header"),
            Sheet = One("sheet"),
        };
    }

    private static string Said(FitMessages messages)
    {
        string[] said =
        [
            .. messages.Notes.Select(note => $"note: {note}"),
            .. messages.Warnings.Select(warning => $"warning: {warning}"),
            .. messages.Summary.Select(line => $"{line.Label}: {line.Text}"),
        ];
        return string.Join('\n', said);
    }

    /// <summary>Every transition between two different states, as "off→on 1/5". Staying is left out.</summary>
    public static string Chain(Scenario scenario) =>
        string.Join(
            "; ",
            from row in scenario.Rows.Index()
            from entry in row.Item
            where entry.To != row.Index
            select $"{scenario.States[row.Index]}→{scenario.States[entry.To]} {Numbers.Ratio(entry.Exact)}"
        );

    /// <summary>A log with a header and so many rows, each made from its number, counting from 0.</summary>
    public static byte[] Log(string header, int rows, Func<int, FormattableString> row) =>
        Utf8(
            string.Join(
                '\n',
                Enumerable.Range(0, rows).Select(at => FormattableString.Invariant(row(at))).Prepend(header)
            )
        );
}
