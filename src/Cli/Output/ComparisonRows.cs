using System.Globalization;
using System.Text.Json;
using CsvHelper;
using CsvHelper.Configuration;
using Column = (
    string Name,
    System.Func<AoiiVerified.Cli.ComparedPoint, AoiiVerified.Cli.ComparedResult, object?> Value
);

namespace AoiiVerified.Cli;

/// <summary>The results of compare as CSV or JSON, with a row for each point, policy and estimator.</summary>
internal sealed class ComparisonRows(
    IReadOnlyList<ComparedPoint> points,
    ComparisonOptions options,
    bool withBudget,
    bool withFleet,
    bool withCost
)
{
    public void WriteCsv(TextWriter output)
    {
        // Spreadsheets in some locales split cells at semicolons, which pullShares holds. So those are quoted too.
        CsvConfiguration rules = new(CultureInfo.InvariantCulture)
        {
            NewLine = "\n",
            ShouldQuote = cell => cell.Field.AsSpan().ContainsAny(",;\""),
        };
        using CsvWriter csv = new(output, rules, leaveOpen: true);
        Column[] columns = Columns();
        IEnumerable<IEnumerable<string>> rows = Rows(columns).Select(row => row.Select(CsvCell));
        foreach (IEnumerable<string> row in rows.Prepend(columns.Select(column => column.Name)))
        {
            foreach (string cell in row)
            {
                csv.WriteField(cell);
            }

            csv.NextRecord();
        }
    }

    public void WriteJson(TextWriter output)
    {
        Column[] columns = Columns();
        string text = JsonText.Indented(json =>
            json.WriteArray(Rows(columns), row => WriteMembers(json, columns.Select(column => column.Name).Zip(row)))
        );
        output.Write(points.Count > 0 ? text : "[\n]\n");
    }

    private static void WriteMembers(Utf8JsonWriter json, IEnumerable<(string Key, object? Value)> members)
    {
        json.WriteStartObject();
        foreach ((string key, object? value) in members)
        {
            json.WritePropertyName(key);
            switch (value)
            {
                case double number:
                    json.WriteShortest(number);
                    break;
                case (string, object?)[] shares:
                    WriteMembers(json, shares);
                    break;
                default:
                    json.WriteStringValue((string?)value);
                    break;
            }
        }

        json.WriteEndObject();
    }

    private static string CsvCell(object? value) =>
        value switch
        {
            double number => Numbers.Shortest(number),
            (string Name, object? Share)[] shares => CsvCell(
                string.Join(';', shares.Select(pull => $"{pull.Name}={CsvCell(pull.Share)}"))
            ),

            // A leading apostrophe stops a spreadsheet from running the text as a formula.
            string text => Names.Printable(text.TrimStart() is ['=' or '+' or '-' or '@', ..] ? "'" + text : text),
            _ => "",
        };

    private static (string, object?)[] Named((string Name, double Value)[] values) =>
        Array.ConvertAll(values, one => (one.Name, (object?)one.Value));

    /// <summary>
    /// Each column's name and value. A value is a string, a double, an array of (name, number) pairs, or null. A new
    /// column goes at the end, even after the optional ones, since users' programs may read columns by position.
    /// </summary>
    private Column[] Columns()
    {
        Column[] budget = [("budget", (point, _) => point.Budget)];
        Column[] fleet =
        [
            ("pulls", (point, _) => (double?)point.Fleet?.Pulls),
            ("sourceCosts", (_, result) => Named(result.SourceCosts)),
        ];

        // The Python package takes this one out again, and labels its tables and plots with it.
        Column[] cost = [("cost", (point, _) => point.Cost)];
        Column[] bound =
        [
            ("lowerBound", (_, result) => result.Bound?.Lower),
            ("aboveBound", (_, result) => result.Means.Total.Mean - result.Bound?.Lower),
        ];
        Column[] boundOn =
        [
            ("boundEstimator", (_, result) => result.Bound is { HoldsLastValue: true } ? LastValue.Name : null),
        ];
        ShownBound[] bounds = [.. points.SelectMany(point => point.Bounds)];
        return
        [
            ("scenario", (point, _) => point.Name),
            ("success", (point, _) => point.Success),
            ("policy", (_, result) => result.Policy),
            ("estimator", (_, result) => result.EstimatorName),
            ("ageCap", (point, _) => options.Uncapped ? "none" : (double?)point.AgeCap),
            ("slots", (point, _) => (double)point.Slots),
            ("seed", (_, _) => (double)options.Seed),
            ("meanAoii", (_, result) => result.Means.Expected.Mean),
            ("ci95", (_, result) => result.Means.Expected.Ci95),
            ("realizedAoii", (_, result) => result.Means.Realized.Mean),
            ("realizedCi95", (_, result) => result.Means.Realized.Ci95),
            ("meanPrice", (_, result) => result.Means.Price.Mean),
            ("total", (_, result) => result.Means.Total.Mean),
            ("totalCi95", (_, result) => result.Means.Total.Ci95),
            ("gapToBest", (_, result) => result.Means.GapToBest.Mean),
            ("gapCi95", (_, result) => result.Means.GapToBest.Ci95),
            ("idleShare", (_, result) => result.IdleShare ?? 0),
            ("pullShares", (_, result) => Named(result.Shares)),
            .. withBudget ? budget : [],
            .. withFleet ? fleet : [],
            .. bounds.Length > 0 ? bound : [],
            ("wrongShare", (_, result) => result.WrongShare),
            ("changeShare", (_, result) => result.ChangeShare),
            .. bounds.Any(own => own.HoldsLastValue) ? boundOn : [],
            .. withCost ? cost : [],
        ];
    }

    private IEnumerable<object?[]> Rows(Column[] columns) =>
        from point in points
        from result in point.Results
        select Array.ConvertAll(columns, column => column.Value(point, result));
}
