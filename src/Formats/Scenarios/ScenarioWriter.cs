using System.Text;
using System.Text.Json;
using Fractions;

namespace AoiiVerified.Formats;

/// <summary>Writes aoii-scenario/1.</summary>
/// <param name="json">Where to write.</param>
/// <param name="scenario">What to write.</param>
/// <param name="exact">Whether numbers are fractions, and not the nearest doubles.</param>
/// <param name="spelledOut">
/// Whether every sensor gets the same keys, so that a program under test needs no defaults, and MATLAB decodes the
/// sensors as one struct array. Such a copy no longer shows which sensors use the scenario's ρ.
/// </param>
internal sealed class ScenarioWriter(Utf8JsonWriter json, Scenario scenario, bool exact, bool spelledOut)
{
    /// <summary>Past this many states, a row is written sparsely, as an object of its non-zero entries.</summary>
    private const int DenseStates = 1024;

    private static readonly Transition Zero = new(0, Fraction.Zero, 0);

    /// <summary>A file for people to read and edit: one row or sensor a line.</summary>
    public static string Indented(Scenario scenario) => InPieces(scenario).ToString();

    /// <summary>The text of <see cref="Indented"/>, not joined into one string, to save memory.</summary>
    public static StringBuilder InPieces(Scenario scenario) =>
        JsonText.IndentedInPieces(
            json => new ScenarioWriter(json, scenario, exact: false, spelledOut: false).Write(),
            "transitions",
            "sensors",
            "penalty.weights"
        );

    /// <summary>The scenario as a value inside another file.</summary>
    public static void Embed(Utf8JsonWriter json, Scenario scenario, bool exact, bool spelledOut = true) =>
        new ScenarioWriter(json, scenario, exact, spelledOut).Write();

    private void Write()
    {
        json.WriteStartObject();
        json.WriteString("format", ScenarioReader.Format);
        json.Key("states").WriteArray(scenario.States, json.WriteStringValue);
        json.Key("transitions").WriteArray(scenario.Rows, WriteRow);
        json.Key("sensors").WriteArray(scenario.Sensors, WriteSensor);
        json.Key("success");
        WriteNumber(scenario.ExactSuccess);
        json.WriteString("initial", scenario.Initial);
        json.WriteNumber("ageCap", scenario.AgeCap);
        if (scenario.Idle)
        {
            json.WriteBoolean("idle", true);
        }

        if (scenario.Delay == 0)
        {
            json.WriteNumber("delay", 0);
        }

        if (scenario.Penalty is { } penalty)
        {
            json.Key("penalty").WriteObject(() => WritePenalty(penalty));
        }

        json.WriteEndObject();
    }

    private void WriteNumber(Fraction value) => WriteNumber(new Transition(0, value, Numbers.ToDouble(value)));

    private void WriteNumber(Transition entry)
    {
        if (exact)
        {
            json.WriteExact(entry.Exact);
        }
        else
        {
            json.WriteShortest(entry.Probability);
        }
    }

    private void WriteNamed(Transition[] distribution, IReadOnlyList<string> names)
    {
        json.WriteStartObject();
        foreach (Transition entry in distribution)
        {
            json.Key(names[entry.To]);
            WriteNumber(entry);
        }

        json.WriteEndObject();
    }

    private void WriteRow(Transition[] row)
    {
        if (scenario.States.Count > DenseStates)
        {
            WriteNamed(row, scenario.States);
            return;
        }

        json.WriteStartArray();
        for (int to = 0, next = 0; to < scenario.States.Count; to++)
        {
            WriteNumber(next < row.Length && row[next].To == to ? row[next++] : Zero);
        }

        json.WriteEndArray();
    }

    private void WriteSensor(Sensor sensor)
    {
        json.WriteStartObject();
        json.WriteString("name", sensor.Name);
        json.Key("reads").WriteArray(sensor.Likelihoods, row => WriteReadings(sensor, row));
        if (sensor.ExactSuccess is not null || (spelledOut && scenario.Sensors.Any(at => at.ExactSuccess is not null)))
        {
            json.Key("success");
            WriteNumber(scenario.SuccessOf(sensor));
        }

        if (scenario.IsPriced)
        {
            json.Key("price");
            WriteNumber(sensor.ExactPrice);
        }

        json.WriteEndObject();
    }

    private void WriteReadings(Sensor sensor, Transition[] likelihoods)
    {
        if (likelihoods is [Transition only])
        {
            json.WriteStringValue(sensor.Readings[only.To]);
        }
        else
        {
            WriteNamed(likelihoods, sensor.Readings);
        }
    }

    private void WritePenalty(Penalty penalty)
    {
        if (penalty.ExactAge is { } age)
        {
            json.Key("age").WriteArray(age, WriteNumber);
        }

        if (penalty.ExactWeights is { } weights)
        {
            json.Key("weights").WriteArray(weights, row => json.WriteArray(row, WriteNumber));
        }
    }
}
