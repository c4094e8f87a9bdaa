using System.Text.Json;

namespace AoiiVerified.Formats;

/// <summary>
/// Reads aoii-fleet-trace/1, and writes its header. After the header it has the lines of aoii-trace/1, each with a
/// "source". The lines of different sources may come in any order.
/// </summary>
internal static class FleetTraceFile
{
    public static void WriteHeader(TextWriter output, FleetHeader header, bool exact)
    {
        string line = JsonText.OneLine(json =>
            json.WriteObject(() =>
            {
                json.WriteString("format", FleetHeader.Format);
                FleetFile.Write(json.Key("fleet"), header.Fleet, exact);
                json.WriteString(
                    "estimator",
                    header.Estimator is { } rule ? EstimatorNames.Of(rule) : TraceHeader.Given
                );
                json.WriteNumber("depth", header.Depth);
                if (header.Policy is not null)
                {
                    json.WriteString("policy", header.Policy.ToString());
                }
            })
        );
        output.Write(Limits.Readable(line, "the header of the trace") + "\n");
    }

    /// <summary>The runs of a file. Each header starts a new one. <paramref name="rule"/> is --start.</summary>
    public static List<FleetRun> Read(TextInput input, Action<string> note, StartRule? rule = null)
    {
        List<FleetRun> runs = [];
        (FleetHeader? header, List<Slot>[] slots, string start, long numbers) = (null, [], "", 0);
        TraceStart?[] starts = [];

        // What the file adds to each slot's number, once a slot has been read. It is 0 unless slots were dropped.
        double? skipped = null;
        void EndRun() =>
            runs.AddRange(
                header is null
                    ? []
                    :
                    [
                        InputException.At(start, () =>
                            new FleetRun(header, [.. starts.Zip(slots.Select(own => own.ToArray()))])
                        ),
                    ]
            );

        foreach (string line in input.Lines().Where(TraceReader.HasContent))
        {
            if (InputException.At(input.Place, () => TraceReader.Parse(line, ReadLine)) is ({ } next, var own))
            {
                EndRun();
                (header, starts, start, skipped) = (next, own, input.Place, null);
                slots = [.. next.Fleet.SourceNames.Select(_ => new List<Slot>())];
            }
        }

        EndRun();
        return runs;

        (FleetHeader?, TraceStart?[]) ReadLine(JsonElement root)
        {
            if (header is null || (root.TryGetProperty("format", out _) && !root.TryGetProperty("source", out _)))
            {
                FleetHeader read = ReadHeader(root, message => note($"{input.Place}: {message}"));
                return (read, ReadStarts(root, read.Fleet, rule));
            }

            Fleet fleet = header.Fleet;
            int source = Json.Required(root, "source", name => fleet.FindSource(Json.Name(name)));
            long due = slots[source].Count + 1;
            bool isFirstLine = skipped is null;
            skipped ??= rule is { TakesFirstSlot: true } ? TraceReader.Computed(root, "t") - 1 ?? 0 : 0;
            if (TraceReader.Computed(root, "t") is { } t && t != due + skipped)
            {
                throw new InputException(
                    $"\"t\" is {Numbers.Shortest(t)}, but slot {due + skipped} of source "
                        + $"{Names.Quote(fleet.SourceNames[source])} "
                        + "comes next; every source needs a line in every slot, counting from 1"
                        + (isFirstLine && t > 1 ? StartRule.UnlessFirst : "")
                );
            }

            Slot slot = TraceReader.ReadSlot(root, fleet.Alone[fleet.KindOfSource[source]], due, input.Line);
            slots[source].Add(slot);
            FleetRun.RequireFits(numbers += 40 + (slot.Answers.Belief?.Sum(row => row.Length + 4L) ?? 0));
            return (null, []);
        }
    }

    /// <summary>
    /// Each source's start. "start" is for every source, and "starts" has further ones by name. What a source's own
    /// leaves out is taken from the common one, and a belief that neither gives is the rule's.
    /// </summary>
    private static TraceStart?[] ReadStarts(JsonElement root, Fleet fleet, StartRule? rule)
    {
        bool isRead = rule is not { IgnoresHeader: true };
        Dictionary<int, JsonElement> named = isRead ? Json.Optional(root, "starts", BySource, []) : [];
        Dictionary<int, TraceStart?> common = [];
        return
        [
            .. fleet.SourceNames.Select(
                (name, source) => InputException.At($"source {Names.Quote(name)}", () => StartOf(source))
            ),
        ];

        Dictionary<int, JsonElement> BySource(JsonElement starts) =>
            Json.Object(starts).EnumerateObject().ToDictionary(own => fleet.FindSource(own.Name), own => own.Value);

        TraceStart? StartOf(int source)
        {
            int kind = fleet.KindOfSource[source];
            Scenario scenario = fleet.Alone[kind];
            TraceStart? Read(JsonElement start) => HeaderOptions.ReadStart(scenario, start);
            if (!common.TryGetValue(kind, out TraceStart? shared))
            {
                shared = common[kind] = isRead ? Json.Optional(root, "start", Read, null) : null;
            }

            TraceStart? own = named.TryGetValue(source, out JsonElement value)
                ? InputException.At("\"starts\"", () => Read(value))
                : null;
            return StartRule.Complete(scenario, own?.Over(shared) ?? shared, rule);
        }
    }

    private static FleetHeader ReadHeader(JsonElement root, Action<string> note)
    {
        Json.RequireFormat(root, FleetHeader.Format);
        Json.RequireKnownKeys(root, "format", "fleet", "estimator", "depth", "policy", "id", "start", "starts");
        string estimator = Json.Optional(root, "estimator", Json.Name, EstimatorNames.Of(Estimator.Map));
        return new FleetHeader(
            Json.Required(root, "fleet", fleet => FleetFile.Read(fleet, null, note)),
            estimator == TraceHeader.Given
                ? null
                : InputException.At("\"estimator\"", () => EstimatorNames.Parse(estimator)),
            Json.Optional<PolicyName?>(root, "policy", name => PolicyName.ParseForFleet(Json.Name(name)), null),
            Json.Optional(root, "depth", Json.Whole, 0)
        );
    }
}
