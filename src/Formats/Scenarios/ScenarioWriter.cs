using Fractions;

namespace AoiiVerified.Formats;

/// <summary>Writes aoii-scenario/1.</summary>
internal static class ScenarioWriter
{
    /// <summary>Past this many states, rows name their non-zero entries.</summary>
    private const int DenseStates = 1024;

    /// <summary>A file for people to read and edit: one row or sensor a line.</summary>
    public static string Indented(Scenario scenario) =>
        $"{{\n  {string.Join(",\n  ", Members(scenario, false, items => $"[\n    {string.Join(",\n    ", items)}\n  ]"))}\n}}\n";

    public static string OneLine(Scenario scenario, bool exact) =>
        $"{{{string.Join(", ", Members(scenario, exact, Json.Array))}}}";

    /// <summary>A fraction as JSON: a string such as "37/70", unless it is whole.</summary>
    public static string Exact(Fraction value) =>
        value.Denominator.IsOne ? Numbers.Ratio(value) : $"\"{Numbers.Ratio(value)}\"";

    private static IEnumerable<string> Members(Scenario scenario, bool exact, Func<IEnumerable<string>, string> list)
    {
        yield return $"\"format\": \"{ScenarioReader.Format}\"";
        yield return $"\"states\": {Json.Array(scenario.States.Select(Json.Quote))}";
        yield return $"\"transitions\": {list(scenario.Rows.Select(Row))}";
        yield return $"\"sensors\": {list(scenario.Sensors.Select(Sensor))}";
        yield return $"\"success\": {Number(scenario.ExactSuccess)}";
        yield return $"\"initial\": {Json.Quote(scenario.Initial)}";
        yield return $"\"ageCap\": {scenario.AgeCap}";
        if (scenario.Idle)
        {
            yield return "\"idle\": true";
        }

        string Number(Fraction value) => exact ? Exact(value) : Numbers.Shortest(Numbers.ToDouble(value));

        string Entry(Transition entry) => exact ? Exact(entry.Exact) : Numbers.Shortest(entry.Probability);

        string Row(Transition[] row)
        {
            if (scenario.States.Count > DenseStates)
            {
                return $"{{{string.Join(", ", row.Select(entry => $"{Json.Quote(scenario.States[entry.To])}: {Entry(entry)}"))}}}";
            }

            string[] dense = [.. Enumerable.Repeat("0", scenario.States.Count)];
            Array.ForEach(row, entry => dense[entry.To] = Entry(entry));
            return Json.Array(dense);
        }

        // Every sensor gets the same keys, so that MATLAB decodes them as one struct array.
        string Sensor(Sensor sensor)
        {
            string success = scenario.Sensors.Any(other => other.ExactSuccess is not null)
                ? $", \"success\": {Number(scenario.SuccessOf(sensor))}"
                : "";
            string price = scenario.IsPriced ? $", \"price\": {Number(sensor.ExactPrice)}" : "";
            return $"{{\"name\": {Json.Quote(sensor.Name)}, \"reads\": {Json.Array(sensor.Reads.Select(Json.Quote))}{success}{price}}}";
        }
    }
}
