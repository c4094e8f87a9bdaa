using System.Buffers;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using Fractions;

namespace AoiiVerified.Formats;

/// <summary>Writes aoii-solution/1, and the parts that aoii-bound/1 shares with it.</summary>
internal sealed class SolutionWriter(Utf8JsonWriter json, Scenario scenario)
{
    // No spaces are written. They would add a fifth to the file, whose size limit caps how tight the bounds can be.
    private static readonly JsonWriterOptions Compact = new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    public static string Text(Solution solution) =>
        Text(json => new SolutionWriter(json, solution.Scenario).Write(solution));

    /// <summary>The text of one object with these members.</summary>
    public static string Text(Action<Utf8JsonWriter> members)
    {
        ArrayBufferWriter<byte> bytes = new();
        using (Utf8JsonWriter json = new(bytes, Compact))
        {
            json.WriteObject(() => members(json));
        }

        bytes.Write("\n"u8);
        return Encoding.UTF8.GetString(bytes.WrittenSpan);
    }

    /// <summary>Writes a list with each item on a line of its own.</summary>
    public void WriteLines<T>(string key, T[] items, Action<SolutionWriter, T> write)
    {
        ArrayBufferWriter<byte> line = new();
        using Utf8JsonWriter inner = new(line, Compact);
        SolutionWriter writer = new(inner, scenario);
        json.Key(key)
            .WriteArray(items, item =>
            {
                line.ResetWrittenCount();
                line.Write("\n"u8);
                inner.Reset();
                write(writer, item);
                inner.Flush();
                json.WriteRawValue(line.WrittenSpan, skipInputValidation: true);
            });
    }

    private void Write(Solution solution)
    {
        json.WriteString("format", SolutionReader.Format);
        WriteNumber(json, "lower", solution.LowerBoundCertificate.Bound);
        WriteNumber(json, "upper", solution.UpperBoundCertificate.Bound);
        LastValue.Write(json, solution.HoldsLastValue);
        ScenarioWriter.Embed(json.Key("scenario"), scenario, exact: true);
        WriteController(solution.Controller);
        WriteLower(solution.LowerBoundCertificate);

        json.WriteStartObject("upperCertificate");
        WriteNumber(json, "unit", solution.UpperBoundCertificate.Unit);
        WriteLines("values", solution.UpperBoundCertificate.Values, (line, rows) => line.WriteLayers(rows));
        json.WriteEndObject();
    }

    // A decimal where that is exact, so that a script can read the bounds as numbers.
    public static void WriteNumber(Utf8JsonWriter json, string key, Fraction value)
    {
        double rounded = Numbers.ToDouble(value);
        if (double.IsFinite(rounded) && Numbers.ToExact(rounded) == value)
        {
            json.Key(key).WriteShortest(rounded);
        }
        else
        {
            json.Key(key).WriteExact(value);
        }
    }

    public void WriteController(Controller controller)
    {
        json.WriteStartObject("controller");
        json.WriteNumber("start", controller.Start);
        WriteLines("nodes", controller.Nodes, (line, node) => line.WriteNode(node));
        json.WriteEndObject();
    }

    public void WriteAlphaVector(AlphaVector vector)
    {
        json.WriteStartObject();
        json.WriteString("estimate", scenario.States[vector.Estimate]);
        json.Key("values").WriteArray(vector.Values, json.WriteShortest);
        json.WriteEndObject();
    }

    private void WriteNode(PolicyNode node)
    {
        Sensor sensor = scenario.Actions[node.Action];
        json.WriteStartObject();
        json.WriteString("estimate", scenario.States[node.Estimate]);
        json.WriteString("sensor", sensor.Name);
        json.WriteStartObject("next");
        foreach ((int reading, int next) in node.Next.Index())
        {
            json.WriteNumber(sensor.Readings[reading], next);
        }

        json.WriteEndObject();
        json.WriteNumber("erased", node.Erased);
        json.WriteEndObject();
    }

    public void WriteLower(LowerBoundCertificate lower)
    {
        Pull[] observations = [.. lower.Points.SelectMany(point => point.Splits).Select(at => at.After).Distinct()];
        Dictionary<Pull, int> position = observations.Index().ToDictionary(at => at.Item, at => at.Index);
        json.WriteStartObject("lowerCertificate");
        WriteNumber(json, "unit", lower.Unit);
        json.WriteNumber("scale", lower.Scale);
        json.Key("corners").WriteArray(lower.Corners, json.WriteNumberValue);
        json.Key("observations").WriteArray(observations, WriteObservation);
        WriteLines("points", lower.Points, (line, point) => line.WritePoint(point, position));
        json.WriteEndObject();
    }

    private void WriteObservation(Pull pull)
    {
        if (scenario.ObservationOf(pull) is { } reading)
        {
            json.WriteArray([scenario.Actions[pull.Action].Name, reading], json.WriteStringValue);
        }
        else
        {
            json.WriteNullValue();
        }
    }

    private void WritePoint(CertifiedPoint point, Dictionary<Pull, int> position)
    {
        void WritePositions(int[] positions) => json.WriteArray(positions, json.WriteNumberValue);

        json.WriteStartObject();
        json.Key("known");
        WriteLayers(point.Known);
        if (point.Held is { } held)
        {
            json.WriteNumber("held", held);
        }

        json.WriteNumber("excess", point.Excess);
        json.Key("splits").WriteArray(point.Splits, split => WriteSplit(split, position[split.After]));
        json.Key("cases").WriteArray(point.Cases, at => json.WriteArray([at.Estimates, at.Splits], WritePositions));
        json.Key("otherwise");
        WritePositions(point.Otherwise);
        json.WriteEndObject();
    }

    private void WriteSplit(Mixture split, int observation)
    {
        json.WriteStartArray();
        json.WriteNumberValue(observation);
        json.WriteNumberValue(split.Denominator);
        foreach ((int point, int weight) in split.Parts)
        {
            json.WriteNumberValue(point);
            json.WriteNumberValue(weight);
        }

        json.WriteEndArray();
    }

    private void WriteLayers(StateLayers[] rows)
    {
        json.WriteStartArray();
        foreach ((int state, long[] values) in rows)
        {
            json.WriteStartArray();
            json.WriteNumberValue(state);
            Array.ForEach(values, json.WriteNumberValue);
            json.WriteEndArray();
        }

        json.WriteEndArray();
    }
}
