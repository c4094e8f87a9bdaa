using System.Text.Json;
using Fractions;

namespace AoiiVerified.Formats;

/// <summary>
/// Reads aoii-solution/1. It checks that the controller's links are in range, so that it is safe to run. Whether the
/// bounds are true is for the certificate checker to say.
/// </summary>
internal sealed class SolutionReader(Scenario scenario, bool holdsLastValue)
{
    public const string Format = "aoii-solution/1";

    public static Solution Read(TextInput input, Action<string>? note)
    {
        string text = input.ReadToEnd();
        void Note(string message) => note?.Invoke($"{input.Name}: {message}");
        return InputException.At(input.Name, () => Json.Read(text, root => Read(root, Note)));
    }

    private static Solution Read(JsonElement root, Action<string> note)
    {
        Json.RequireFormat(root, Format);
        Json.RequireKnownKeys(
            root,
            "format",
            "lower",
            "upper",
            LastValue.Key,
            "scenario",
            "controller",
            "lowerCertificate",
            "upperCertificate",
            "$schema"
        );
        Scenario scenario = Json.Required(root, "scenario", value => ScenarioReader.Read(value, note));
        SolutionReader reader = new(scenario, LastValue.Read(root, [scenario]));
        Fraction lower = Json.Required(root, "lower", Json.Exact);
        Fraction upper = Json.Required(root, "upper", Json.Exact);
        return new Solution(
            scenario,
            Json.Required(root, "lowerCertificate", value => reader.ReadLower(value, lower)),
            Json.Required(root, "controller", reader.ReadController),
            Json.Required(root, "upperCertificate", value => ReadUpper(value, upper))
        );
    }

    private static UpperBoundCertificate ReadUpper(JsonElement value, Fraction bound)
    {
        Json.RequireKnownKeys(value, "unit", "values");
        return new UpperBoundCertificate(
            bound,
            Json.Required(value, "unit", Json.Exact),
            Json.Required(value, "values", nodes => Each(nodes, "node", ReadLayers))
        );
    }

    // Nesting carries meaning here, so a lone item does not stand for a list as it does in a scenario.
    public static T[] Each<T>(JsonElement list, string noun, Func<JsonElement, T> read)
    {
        if (list.ValueKind != JsonValueKind.Array)
        {
            throw new InputException("expected a list in [ ]");
        }

        T[] items = new T[list.GetArrayLength()];
        int at = 0;
        try
        {
            foreach (JsonElement item in list.EnumerateArray())
            {
                items[at] = read(item);
                at++;
            }
        }
        catch (InputException error)
        {
            throw error.At($"{noun} {at}");
        }

        return items;
    }

    private static long Long(JsonElement value) =>
        value.ValueKind == JsonValueKind.Number && value.TryGetInt64(out long plain) ? plain
        : Json.Exact(value) is { Denominator.IsOne: true } exact && exact.Abs() <= long.MaxValue ? (long)exact.Numerator
        : throw new InputException("expected a whole number of at most 18 digits");

    private static int Int(JsonElement value) => Narrow(Long(value));

    private static int Narrow(long value) =>
        value == (int)value
            ? (int)value
            : throw new InputException($"{Numbers.Count(value)} is past the limit of 2^31");

    private static int[] Ints(JsonElement list) => Each(list, "item", Int);

    private static StateLayers[] ReadLayers(JsonElement rows) =>
        Each(rows, "row", row =>
            Each(row, "item", Long) is [long state, _, ..] numbers
                ? new StateLayers(Narrow(state), numbers[1..])
                : throw new InputException("expected a state's position, then a number for each layer")
        );

    private static Mixture ReadSplit(JsonElement value, Pull[] observations)
    {
        int[] numbers = Ints(value);
        if (numbers.Length < 2 || numbers.Length % 2 != 0)
        {
            throw new InputException("expected an observation, a denominator, then pairs of a point and a weight");
        }

        (int, int)[] parts = new (int, int)[(numbers.Length / 2) - 1];
        for (int k = 0; k < parts.Length; k++)
        {
            parts[k] = (numbers[(2 * k) + 2], numbers[(2 * k) + 3]);
        }

        return new Mixture(observations[Position(numbers[0], observations.Length, "observation")], numbers[1], parts);
    }

    private static EstimateCase ReadCase(JsonElement value) =>
        Each(value, "item", Ints) is [int[] estimates, int[] splits]
            ? new EstimateCase(estimates, splits)
            : throw new InputException("expected a list of estimates and a list of splits");

    private CertifiedPoint ReadPoint(JsonElement value, Pull[] observations)
    {
        int? ReadHeld(JsonElement state) =>
            holdsLastValue
                ? Int(state)
                : throw new InputException(
                    $"it needs \"{LastValue.Key}\": \"{LastValue.Name}\" at the top of the file"
                );

        Json.RequireKnownKeys(value, "known", "held", "excess", "splits", "cases", "otherwise");
        return new CertifiedPoint(
            Json.Required(value, "known", ReadLayers),
            Json.Required(value, "excess", Long),
            Json.Required(value, "splits", splits => Each(splits, "split", split => ReadSplit(split, observations))),
            Json.Required(value, "cases", cases => Each(cases, "case", ReadCase)),
            Json.Required(value, "otherwise", Ints),
            Json.Optional(value, "held", ReadHeld, null)
        );
    }

    public static int Position(int position, int count, string noun) =>
        position >= 0 && position < count
            ? position
            : throw new InputException(
                $"there is no {noun} {position}; the file has {Numbers.Count(count, noun)}, numbered from 0"
            );

    public LowerBoundCertificate ReadLower(JsonElement value, Fraction bound)
    {
        Json.RequireKnownKeys(value, "unit", "scale", "corners", "observations", "points");
        Pull[] observations = Json.Required(value, "observations", list => Each(list, "item", ReadObservation));
        return new LowerBoundCertificate(
            bound,
            Json.Required(value, "unit", Json.Exact),
            Json.Required(value, "scale", Int),
            Json.Required(value, "corners", list => Each(list, "item", Long)),
            Json.Required(value, "points", list => Each(list, "point", point => ReadPoint(point, observations)))
        );
    }

    private Pull ReadObservation(JsonElement value) =>
        value.ValueKind == JsonValueKind.Null ? new Pull(0, Pull.Erased)
        : Each(value, "item", Json.Name) is [string sensor, string reading] ? scenario.FindPull(sensor, reading)
        : throw new InputException("expected a sensor and its reading, or null for an erasure");

    public Controller ReadController(JsonElement value)
    {
        Json.RequireKnownKeys(value, "start", "nodes");
        int count = Json.Required(value, "nodes", Json.Items).Length;
        int Node(JsonElement position) => Position(Int(position), count, "node");
        return new Controller(
            scenario,
            Json.Required(value, "start", Node),
            Json.Required(value, "nodes", nodes => Each(nodes, "node", node => ReadNode(node, Node))),
            holdsLastValue
        );
    }

    private PolicyNode ReadNode(JsonElement value, Func<JsonElement, int> node)
    {
        Json.RequireKnownKeys(value, "estimate", "sensor", "next", "erased");
        int action = Json.Required(value, "sensor", name => scenario.FindAction(Json.Name(name)));
        return new PolicyNode(
            Json.Required(value, "estimate", name => scenario.FindState(Json.Name(name))),
            action,
            Json.Required(value, "next", next => ReadNext(next, action, node)),
            Json.Required(value, "erased", node)
        );
    }

    private int[] ReadNext(JsonElement value, int action, Func<JsonElement, int> node)
    {
        Sensor sensor = scenario.Actions[action];
        int[] next = [.. Enumerable.Repeat(-1, action < scenario.Sensors.Count ? sensor.Readings.Length : 0)];
        foreach (JsonProperty entry in Json.Object(value).EnumerateObject())
        {
            int reading = scenario.FindPull(sensor.Name, entry.Name).Reading;
            next[reading] = InputException.At(Names.Quote(entry.Name), () => node(entry.Value));
        }

        return Array.IndexOf(next, -1) is >= 0 and int missing
            ? throw new InputException($"the reading {Names.Quote(sensor.Readings[missing])} has no next node")
            : next;
    }
}
