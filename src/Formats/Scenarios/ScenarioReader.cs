using System.Text.Json;
using Fractions;

namespace AoiiVerified.Formats;

/// <summary>Reads aoii-scenario/1, which docs/formats.md describes.</summary>
internal static class ScenarioReader
{
    public const string Format = "aoii-scenario/1";

    public static Scenario Load(string path, Action<string>? note)
    {
        if (path != "-" && !Files.Exists(path))
        {
            throw new InputException($"{path}: no such file; a scenario is fire-freeze, grid:XxY or a scenario file");
        }

        using TextInput input = TextInput.Open(path, note);
        return Read(input, note);
    }

    public static Scenario Read(TextInput input, Action<string>? note)
    {
        string text = input.ReadToEnd();
        return InputException.At(input.Name, () => Json.Read(text, root =>
            {
                if (Json.Optional(root, "format", Json.Name, "") == FleetFile.Format)
                {
                    throw new InputException("this is a fleet, and one source's scenario is needed here");
                }

                Json.RequireFormat(root, Format);
                return Read(root, message => note?.Invoke($"{input.Name}: {message}"));
            }));
    }

    /// <summary>Reads a scenario object. Inside another file it need not repeat its format.</summary>
    public static Scenario Read(JsonElement root, Action<string>? note)
    {
        if (Json.Object(root).TryGetProperty("format", out _))
        {
            Json.RequireFormat(root, Format);
        }

        Json.RequireKnownKeys(
            root,
            "format",
            "states",
            "transitions",
            "sensors",
            "success",
            "initial",
            "ageCap",
            "idle",
            "delay",
            "penalty",
            "$schema"
        );
        JsonElement[] stateItems = Json.Required(root, "states", Json.Items);
        JsonElement[] sensorItems = Json.Required(root, "sensors", Json.Items);
        int ageCap = Json.Optional(root, "ageCap", Json.Whole, Scenario.DefaultAgeCap);
        Scenario.RequireSize(stateItems.Length, sensorItems.Length, ageCap);

        string[] states = InputException.At("\"states\"", () => Array.ConvertAll(stateItems, Json.Name));
        Dictionary<string, int> index = InputException.At("\"states\"", () => Names.Index(states, "state"));
        int State(string name) =>
            index.TryGetValue(name, out int state) ? state : throw Names.Unknown("state", name, states);

        return new Scenario(
            states,
            Json.Required(root, "transitions", matrix =>
                Transition.Stochastic(ReadRows(matrix, states.Length, State), states, note)
            ),
            [
                .. sensorItems.Select(
                    (sensor, k) => InputException.At($"sensor {k + 1}", () => ReadSensor(sensor, note))
                ),
            ],
            Json.Optional(root, "success", Json.Exact, Fraction.One),
            Json.Optional(root, "initial", value => State(Json.Name(value)), 0),
            ageCap,
            Json.Optional(root, "idle", Json.Boolean, false),
            Json.Optional(root, "delay", Json.Whole, 1),
            Json.Optional(root, "penalty", value => ReadPenalty(value, ageCap, note), null)
        );
    }

    private static (int, Fraction)[][] ReadRows(JsonElement matrix, int size, Func<string, int> state)
    {
        JsonElement[] rows = Json.Rows(matrix);
        return rows.Length == size
            ? [.. rows.Select((row, from) => InputException.At($"row {from + 1}", () => ReadRow(row, size, state)))]
            : throw new InputException($"found {Numbers.Count(rows.Length, "row")} for {Numbers.Count(size, "state")}");
    }

    private static (int, Fraction)[] ReadRow(JsonElement row, int size, Func<string, int> state)
    {
        if (row.ValueKind == JsonValueKind.Object)
        {
            return [.. row.EnumerateObject().Select(entry => Entry(entry.Value, state(entry.Name)))];
        }

        JsonElement[] entries = Json.Items(row);
        return entries.Length == size
            ? [.. entries.Select(Entry).Where(entry => !entry.Weight.IsZero)]
            : throw new InputException(
                $"found {Numbers.Count(entries.Length, "number")} for {Numbers.Count(size, "state")}"
            );
    }

    private static (int To, Fraction Weight) Entry(JsonElement value, int to)
    {
        try
        {
            return (to, Json.Exact(value));
        }
        catch (InputException error)
        {
            throw error.At($"column {to + 1}");
        }
    }

    private static Penalty? ReadPenalty(JsonElement value, int ageCap, Action<string>? note)
    {
        static Fraction[] Row(JsonElement row) => [.. Json.Items(row).Select((item, k) => Entry(item, k).Weight)];
        static Fraction[][] Matrix(JsonElement matrix)
        {
            JsonElement[] rows = Json.Rows(matrix);
            Penalty.RequireWeighable(rows.Length);
            return [.. rows.Select((row, k) => InputException.At($"row {k + 1}", () => Row(row)))];
        }

        // Json.Optional takes [] for an absent value. An empty list of ages must be refused instead, or it would
        // silently mean the plain AoII.
        Json.RequireKnownKeys(value, "age", "weights");
        bool listed = value.TryGetProperty("age", out JsonElement age) && age.ValueKind == JsonValueKind.Array;
        Penalty penalty = new(
            (
                listed ? Json.Required(value, "age", Row) : Json.Optional<Fraction[]?>(value, "age", Row, null),
                Json.Optional<Fraction[][]?>(value, "weights", Matrix, null)
            )
        );
        if (penalty.ExactAge is { } ages && ages.Length > ageCap && ages[^1] != ages[ageCap - 1])
        {
            note?.Invoke(
                $"the penalty lists {ages.Length} ages, but the age stops at the cap of {ageCap}; "
                    + $"set \"ageCap\" to {ages.Length} to count them all"
            );
        }

        return penalty;
    }

    private static (string, Fraction)[] ReadLikelihoods(JsonElement value) =>
        value.ValueKind == JsonValueKind.Object
            ?
            [
                .. value
                    .EnumerateObject()
                    .Select(entry =>
                        (entry.Name, InputException.At(Names.Quote(entry.Name), () => Json.Exact(entry.Value)))
                    ),
            ]
            : [(Json.Name(value), Fraction.One)];

    private static Sensor ReadSensor(JsonElement sensor, Action<string>? note)
    {
        Json.RequireKnownKeys(sensor, "name", "reads", "success", "price");
        return new Sensor(
            Json.Required(sensor, "name", Json.Name),
            Json.Required(sensor, "reads", reads => Array.ConvertAll(Json.Items(reads), ReadLikelihoods)),
            Json.Optional<Fraction?>(sensor, "success", value => Json.Exact(value), null),
            Json.Optional(sensor, "price", Json.Exact, Fraction.Zero),
            note
        );
    }
}
