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

    /// <summary>The runs of a file. Each header starts a new one.</summary>
    public static List<FleetRun> Read(TextInput input, Action<string> note)
    {
        List<FleetRun> runs = [];
        (FleetHeader? header, List<Slot>[] slots, string start, long numbers) = (null, [], "", 0);
        void EndRun() =>
            runs.AddRange(header is null ? [] : [InputException.At(start, () => new FleetRun(header, slots))]);

        foreach (string line in input.Lines().Where(TraceReader.HasContent))
        {
            if (InputException.At(input.Place, () => TraceReader.Parse(line, ReadLine)) is { } next)
            {
                EndRun();
                (header, start) = (next, input.Place);
                slots = [.. next.Fleet.SourceNames.Select(_ => new List<Slot>())];
            }
        }

        EndRun();
        return runs;

        FleetHeader? ReadLine(JsonElement root)
        {
            if (header is null || (root.TryGetProperty("format", out _) && !root.TryGetProperty("source", out _)))
            {
                return ReadHeader(root, message => note($"{input.Place}: {message}"));
            }

            Fleet fleet = header.Fleet;
            int source = Json.Required(root, "source", name => fleet.FindSource(Json.Name(name)));
            long due = slots[source].Count + 1;
            if (TraceReader.Computed(root, "t") is { } t && t != due)
            {
                throw new InputException(
                    $"\"t\" is {Numbers.Shortest(t)}, but slot {due} of source "
                        + $"{Names.Quote(fleet.SourceNames[source])} "
                        + "comes next; every source needs a line in every slot, counting from 1"
                );
            }

            Slot slot = TraceReader.ReadSlot(root, fleet.Alone[fleet.KindAt(source)], due, input.Line);
            slots[source].Add(slot);
            FleetRun.RequireFits(numbers += 40 + (slot.Answers.Belief?.Sum(row => row.Length + 4L) ?? 0));
            return null;
        }
    }

    private static FleetHeader ReadHeader(JsonElement root, Action<string> note)
    {
        Json.RequireFormat(root, FleetHeader.Format);
        Json.RequireKnownKeys(root, "format", "fleet", "estimator", "depth", "policy", "id");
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
