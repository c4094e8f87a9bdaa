using System.Globalization;
using System.Text.Json;
using CsvHelper;
using CsvHelper.Configuration;
using Column = (
    string Name,
    System.Func<AoiiVerified.Cli.ComparedPoint, AoiiVerified.Model.PolicyResult, object?> Value
);

namespace AoiiVerified.Cli;

/// <summary>The results of compare as CSV or JSON, with a row for each point, policy and estimator.</summary>
internal sealed class ComparisonRows(
    IReadOnlyList<ComparedPoint> points,
    ComparisonOptions options,
    bool withBudget,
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

    private static (string, object?)[] Shares(ComparedPoint point, PolicyResult result) =>
        [.. point.Scenario.Sensors.Select(sensor => (sensor.Name, (object?)result.PullShares[sensor.Name]))];

    /// <summary>
    /// Each column's name and value. A value is a string, a double, an array of (sensor, share) pairs, or null. The
    /// optional columns come last, so that the others keep their positions.
    /// </summary>
    private Column[] Columns()
    {
        Column[] budget = [("budget", (point, _) => point.Point.Budget)];

        // The Python package takes this one out again, and labels its tables and plots with it.
        Column[] cost = [("cost", (point, _) => point.Cost)];
        Column[] bound =
        [
            ("lowerBound", (point, _) => point.LowerBound),
            ("aboveBound", (point, result) => result.Total.Mean - point.LowerBound),
        ];
        return
        [
            ("scenario", (point, _) => point.Name),
            ("success", (point, _) => point.Scenario.Success),
            ("policy", (_, result) => result.Policy.Name),
            ("estimator", (_, result) => ComparedPoint.EstimatorOf(result)),
            ("ageCap", (point, _) => options.Uncapped ? "none" : (double)point.Scenario.AgeCap),
            ("slots", (_, _) => (double)options.Slots),
            ("seed", (_, _) => (double)options.Seed),
            ("meanAoii", (_, result) => result.MeanAoii.Mean),
            ("ci95", (_, result) => result.MeanAoii.Ci95),
            ("realizedAoii", (_, result) => result.RealizedAoii.Mean),
            ("realizedCi95", (_, result) => result.RealizedAoii.Ci95),
            ("meanPrice", (_, result) => result.MeanPrice.Mean),
            ("total", (_, result) => result.Total.Mean),
            ("totalCi95", (_, result) => result.Total.Ci95),
            ("gapToBest", (_, result) => result.GapToBest.Mean),
            ("gapCi95", (_, result) => result.GapToBest.Ci95),
            ("idleShare", (point, result) => point.IdleShare(result) ?? 0),
            ("pullShares", Shares),
            .. withBudget ? budget : [],
            .. points.Any(point => point.LowerBound is not null) ? bound : [],
            .. withCost ? cost : [],
        ];
    }

    private IEnumerable<object?[]> Rows(Column[] columns) =>
        from point in points
        from result in point.Results
        select Array.ConvertAll(columns, column => column.Value(point, result));
}
