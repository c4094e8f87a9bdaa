using System.Text.Json;

namespace AoiiVerified.Formats;

/// <summary>
/// Reads aoii-trace/1 one line at a time. With <paramref name="questionsOnly"/>, it skips the answers, for a caller
/// that will compute its own.
/// </summary>
internal sealed class TraceReader(
    TextInput input,
    Action<string>? note = null,
    bool questionsOnly = false,
    HeaderOptions? options = null
) : ISlotSource
{
    private TraceHeader? header;

    // The header of the next trace, once NextSlot has run into it.
    private TraceHeader? pending;
    private readonly HashSet<string> noted = [];
    private long slots;

    // What the file adds to each slot's number. It is 0 unless the first slots were dropped.
    private double skipped;

    public string Name => input.Name;

    public string Place => input.Place;

    /// <summary>Reads a line that a program under test printed. An echoed header gives null.</summary>
    public static Answers? ParseAnswers(string line) => Parse(line, root => IsHeader(root) ? null : ReadAnswers(root));

    public TraceHeader? NextHeader()
    {
        while (NextSlot() is not null) { }

        (header, pending, slots) = (pending, null, 0);
        return header;
    }

    public Slot? NextSlot()
    {
        while (pending is null && input.ReadLine() is { } line)
        {
            if (HasContent(line) && InputException.At(Place, () => Parse(line, ReadLine)) is { } slot)
            {
                return slot;
            }
        }

        return null;
    }

    /// <summary>Whether a line is neither blank nor a comment.</summary>
    public static bool HasContent(string line) => line.AsSpan().Trim() is not ([] or ['/', '/', ..]);

    /// <summary>Reads a slot's line. With <paramref name="instead"/>, those answers stand for the line's own.</summary>
    public static Slot ReadSlot(
        JsonElement root,
        Scenario scenario,
        long t,
        long line,
        Func<JsonElement, Answers>? instead = null
    )
    {
        Pull pull = scenario.FindPull(
            Json.Required(root, "sensor", Json.Name),
            Json.Required(root, "observation", ReadObservation)
        );
        int? state = Json.Optional<int?>(root, "state", value => scenario.FindState(Json.Name(value)), null);
        return instead is null
            ? new Slot(t, pull, ReadAnswers(root), state, Computed(root, "aoii"), line)
            : new Slot(t, pull, instead(root), state, null, line);
    }

    public static T Parse<T>(string line, Func<JsonElement, T> read) =>
        line.AsSpan().TrimStart() is ['{', ..] or ['/', '*', ..]
            ? Json.Read(line, read)
            : throw new InputException(
                "this is no JSON object; print one object on each line, and any debugging output to standard error"
            );

    private static bool IsHeader(JsonElement root) =>
        (root.TryGetProperty("format", out _) || root.TryGetProperty("scenario", out _))
        && !root.TryGetProperty("sensor", out _)
        && !root.TryGetProperty("belief", out _)
        && !root.TryGetProperty("estimate", out _);

    private static Answers ReadAnswers(JsonElement root) =>
        new()
        {
            ObservationProbability = Computed(root, "observationProbability"),
            ActionValues = Json.Optional(root, "actionValues", ReadActionValues, null),
            Choice = Json.Optional<string?>(root, "choice", Json.Name, null),
            Estimate = Json.Optional<string?>(root, "estimate", Json.Name, null),
            ExpectedAoii = Computed(root, "expectedAoii"),
            Belief = Json.Optional<double[][]?>(root, "belief", ReadBelief, null),
        };

    // A null here is an answer, and not a missing one, because MATLAB writes NaN as null.
    public static double? Computed(JsonElement root, string key) =>
        root.TryGetProperty(key, out JsonElement value)
        && (value.ValueKind == JsonValueKind.Null || !Json.IsNothing(value))
            ? Json.Required(root, key, Json.Computed)
            : null;

    private static Dictionary<string, double>? ReadActionValues(JsonElement values) =>
        Json.Object(values).GetPropertyCount() == 0
            ? null
            : values.EnumerateObject().ToDictionary(entry => entry.Name, entry => Json.Computed(entry.Value));

    private static double[][] ReadBelief(JsonElement belief) =>
        Array.ConvertAll(Json.Rows(belief), row => Array.ConvertAll(Json.Items(row), Json.Computed));

    // R's jsonlite writes a missing value as [null].
    private static string? ReadObservation(JsonElement value) =>
        Json.IsNothing(value) || Json.Items(value) is [{ ValueKind: JsonValueKind.Null }] ? null : Json.Name(value);

    private void NoteOnce(string message)
    {
        if (noted.Count < 20 && noted.Add(message))
        {
            note?.Invoke($"{Place}: {message}");
        }
    }

    private Answers GivenEstimate(JsonElement root) =>
        new() { Estimate = header!.EstimatesGiven ? Json.Required(root, "estimate", Json.Name) : null };

    private Slot? ReadLine(JsonElement root)
    {
        if (IsHeader(root))
        {
            pending = ReadHeader(root);
            return null;
        }

        Scenario scenario = header?.Scenario
            ?? throw new InputException(
                $"a trace must start with a header line that has \"format\": \"{TraceHeader.Format}\""
            );
        slots++;
        skipped =
            slots > 1 ? skipped
            : options?.Start is { TakesFirstSlot: true } ? Computed(root, "t") - 1 ?? 0
            : 0;
        if (Computed(root, "t") is { } t && t != slots + skipped)
        {
            throw new InputException(
                $"\"t\" is {Numbers.Shortest(t)}, but slot {slots + skipped} comes next; "
                    + "slots count from 1 after each header"
                    + (slots == 1 && t > 1 ? StartRule.UnlessFirst : "")
            );
        }

        return ReadSlot(root, scenario, slots, input.Line, questionsOnly ? GivenEstimate : null);
    }

    private TraceHeader ReadHeader(JsonElement root)
    {
        Json.RequireFormat(root, TraceHeader.Format);
        if (Array.Find(["delay", "penalty", "success", "ageCap"], key => root.TryGetProperty(key, out _)) is { } stray)
        {
            note?.Invoke($"{Place}: \"{stray}\" is ignored in a header; it belongs inside \"scenario\"");
        }

        string estimator = Json.Optional(root, "estimator", Json.Name, EstimatorNames.Of(Estimator.Map));
        bool given = estimator == TraceHeader.Given;
        TraceHeader read = new(
            Json.Required(root, "scenario", scenario => ScenarioReader.Read(scenario, NoteOnce)),
            given ? Estimator.Map : InputException.At("\"estimator\"", () => EstimatorNames.Parse(estimator)),
            Json.Optional(root, "depth", Json.Whole, 0),
            Json.Optional<PolicyName?>(root, "policy", value => PolicyName.Parse(Json.Name(value)), null),
            root.TryGetProperty("id", out JsonElement id) && id.ValueKind == JsonValueKind.String
                ? id.GetString()
                : null,
            given
        );
        return (options ?? new()).Apply(read, root, NoteOnce);
    }
}
