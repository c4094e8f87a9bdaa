namespace AoiiVerified.Cli;

/// <summary>One scenario at one ρ, and how each policy did there.</summary>
internal sealed record Point(string Name, Scenario Scenario, IReadOnlyList<PolicyResult> Results);

/// <summary>The results of compare as a table, CSV or JSON.</summary>
internal sealed class ComparisonReport(IReadOnlyList<Point> points, ComparisonOptions options)
{
    /// <summary>The columns of CSV and the keys of JSON. A value is text, a number, or shares by name.</summary>
    private (string Name, Func<Point, PolicyResult, object> Value)[] Columns =>
        [
            ("scenario", (point, _) => point.Name),
            ("success", (point, _) => point.Scenario.Success),
            ("policy", (_, result) => result.Policy.Name),
            ("estimator", (_, result) => EstimatorNames.Of(result.Policy.Estimator)),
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
            ("idleShare", (point, result) => IdleShare(point, result)),
            ("pullShares", Shares),
        ];

    public void WriteTable(TextWriter output)
    {
        foreach (Point point in points)
        {
            string cap = options.Uncapped ? "no age cap" : $"age cap {point.Scenario.AgeCap}";
            output.WriteLine(
                Names.Printable(
                    $"{point.Name}: success {Numbers.Shortest(point.Scenario.Success)}, {cap}, {Numbers.Count(options.Slots, "slot")}, seed {options.Seed}"
                )
            );
            output.WriteLine();
            (string Title, Func<PolicyResult, string> Cell)[] columns = [.. TableColumns(point)];
            TextTable.Write(
                output,
                [
                    [.. columns.Select(column => column.Title)],
                    .. point.Results.Select(result => Array.ConvertAll(columns, column => column.Cell(result))),
                ]
            );
            output.WriteLine();
        }

        output.WriteLine("± is a 95% interval. The gap is paired: every policy saw the same paths and erasures.");
    }

    public void WriteCsv(TextWriter output)
    {
        output.WriteLine(string.Join(',', Columns.Select(column => column.Name)));
        foreach (object[] row in Rows())
        {
            output.WriteLine(
                string.Join(
                    ',',
                    row.Select(value =>
                        value switch
                        {
                            double number => Numbers.Shortest(number),
                            (string Name, double Share)[] shares => CsvText(
                                string.Join(';', shares.Select(pull => $"{pull.Name}={Numbers.Shortest(pull.Share)}"))
                            ),
                            _ => CsvText((string)value),
                        }
                    )
                )
            );
        }
    }

    public void WriteJson(TextWriter output)
    {
        static string Value(object value) =>
            value switch
            {
                double number => Numbers.Shortest(number),
                (string Name, double Share)[] shares =>
                    $"{{{string.Join(", ", shares.Select(pull => $"{Json.Quote(pull.Name)}: {Numbers.Shortest(pull.Share)}"))}}}",
                _ => Json.Quote((string)value),
            };
        IEnumerable<string> rows = Rows()
            .Select(row =>
                $"\n  {{{string.Join(", ", Columns.Zip(row, (column, value) => $"\"{column.Name}\": {Value(value)}"))}}}"
            );
        output.WriteLine($"[{string.Join(',', rows)}\n]");
    }

    private static IEnumerable<(string, Func<PolicyResult, string>)> TableColumns(Point point)
    {
        static string Show(Interval interval) =>
            $"{Numbers.Fixed(interval.Mean, 4)} ± {Numbers.Fixed(interval.Ci95, 4)}";

        yield return ("policy", result => result.Policy.Name);
        if (point.Results.Any(result => result.Policy.Estimator != Estimator.Map))
        {
            yield return ("estimator", result => EstimatorNames.Of(result.Policy.Estimator));
        }

        yield return ("mean AoII", result => Show(result.MeanAoii));
        if (point.Scenario.IsPriced)
        {
            yield return ("mean price", result => Numbers.Fixed(result.MeanPrice.Mean, 4));
            yield return ("total", result => Show(result.Total));
        }

        yield return ("gap to best", result => result.GapToBest == default ? "best" : "+" + Show(result.GapToBest));
        foreach (Sensor action in point.Scenario.Actions)
        {
            string title = point.Scenario.Sensors.Contains(action) ? $"pulls {action.Name}" : action.Name;
            yield return (title, result => Numbers.Fixed(100 * result.PullShares[action.Name], 1) + "%");
        }
    }

    private static double IdleShare(Point point, PolicyResult result) =>
        point.Scenario.Idle ? result.PullShares[Scenario.IdleAction] : 0.0;

    private static (string, double)[] Shares(Point point, PolicyResult result) =>
        [.. point.Scenario.Sensors.Select(sensor => (sensor.Name, result.PullShares[sensor.Name]))];

    // A leading apostrophe stops a spreadsheet from running the text as a formula. Sensor names follow
    // semicolons too, where some locales split cells, so such text is always quoted.
    private static string CsvText(string text)
    {
        string safe = Names.Printable(text.TrimStart() is ['=' or '+' or '-' or '@', ..] ? "'" + text : text);
        return safe.AsSpan().ContainsAny(",;\"") ? $"\"{safe.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : safe;
    }

    private IEnumerable<object[]> Rows() =>
        points.SelectMany(point =>
            point.Results.Select(result => Array.ConvertAll(Columns, column => column.Value(point, result)))
        );
}
