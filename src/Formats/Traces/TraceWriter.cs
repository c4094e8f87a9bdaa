using System.Text.Json;
using Fractions;

namespace AoiiVerified.Formats;

/// <summary>Writes one aoii-trace/1, starting with its header, or one source's lines of a fleet's trace.</summary>
internal sealed class TraceWriter
{
    private readonly TextWriter output;
    private readonly Scenario scenario;
    private readonly string? source;
    private long slots;

    public TraceWriter(TextWriter output, TraceHeader header, bool exact)
    {
        this.output = output;
        (scenario, source) = (header.Scenario, header.Source);
        if (source is not null)
        {
            return;
        }

        WriteLine(json =>
        {
            json.WriteString("format", TraceHeader.Format);
            if (header.Id is not null)
            {
                json.WriteString("id", header.Id);
            }

            ScenarioWriter.Embed(json.Key("scenario"), scenario, exact);
            json.WriteString("estimator", header.EstimatorName);
            json.WriteNumber("depth", header.Depth);
            if (header.Policy is not null)
            {
                json.WriteString("policy", header.Policy.ToString());
            }

            Action<Fraction> number = exact ? json.WriteExact : value => json.WriteShortest(Numbers.ToDouble(value));
            if (header.Budget is { } share)
            {
                json.Key("budget");
                number(share);
            }

            if (header.Start is { } start)
            {
                json.Key("start")
                    .WriteObject(() =>
                    {
                        json.Key("belief")
                            .WriteArray(start.Rows(mass => mass, Fraction.Zero), row => json.WriteArray(row, number));
                        json.WriteString("estimate", start.Estimate);
                        WriteTruth(json, start.Given.State, (long?)start.Given.Aoii);
                    });
            }
        });
    }

    /// <summary>Writes a slot with its sensor and observation only, for a program under test to answer.</summary>
    public void WriteQuestion(Pull pull) => WriteLine(json => WriteQuestion(json, pull));

    public void WriteSlot(Pull pull, SlotValues<double> values, Truth? truth) =>
        WriteSlot(pull, values, truth, JsonText.WriteShortest);

    public void WriteExactSlot<T>(Pull pull, SlotValues<T> values, Truth? truth, Func<T, Fraction> fraction) =>
        WriteSlot(pull, values, truth, (json, number) =>
        {
            Fraction value = fraction(number);
            long bits = Math.Max(value.Numerator.GetBitLength(), value.Denominator.GetBitLength());
            Limits.Require(
                Math.Ceiling(bits * Math.Log10(2)),
                Limits.AnswerDigits,
                $"digits of an exact fraction in slot {slots}",
                "use fewer slots, or leave out --exact"
            );
            json.WriteExact(value);
        });

    private void WriteSlot<T>(Pull pull, SlotValues<T> values, Truth? truth, Action<Utf8JsonWriter, T> number) =>
        WriteLine(json =>
        {
            WriteQuestion(json, pull);
            number(json.Key("observationProbability"), values.ObservationProbability);
            if (values.ActionValues.Length > 0)
            {
                json.WriteStartObject("actionValues");
                foreach ((Sensor action, T value) in scenario.Actions.Zip(values.ActionValues))
                {
                    number(json.Key(action.Name), value);
                }

                json.WriteEndObject();
            }

            json.WriteString("estimate", scenario.States[values.Estimate]);
            number(json.Key("expectedAoii"), values.ExpectedAoii);
            json.Key("belief").WriteArray(values.Belief, row => json.WriteArray(row, cell => number(json, cell)));
            WriteTruth(json, truth?.State, truth?.Aoii);
        });

    private void WriteTruth(Utf8JsonWriter json, int? state, long? aoii)
    {
        if (state is { } known)
        {
            json.WriteString("state", scenario.States[known]);
        }

        if (aoii is { } age)
        {
            json.WriteNumber("aoii", age);
        }
    }

    private void WriteQuestion(Utf8JsonWriter json, Pull pull)
    {
        json.WriteNumber("t", ++slots);
        if (source is not null)
        {
            json.WriteString("source", source);
        }

        json.WriteString("sensor", scenario.Actions[pull.Action].Name);
        json.WriteString("observation", scenario.ObservationOf(pull));
    }

    private void WriteLine(Action<Utf8JsonWriter> members)
    {
        string line = JsonText.OneLine(json => json.WriteObject(() => members(json)));
        output.Write(Limits.Readable(line, "a line of the trace"));
        output.Write('\n');
    }
}
