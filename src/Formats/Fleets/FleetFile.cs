using System.Text.Json;
using Fractions;

namespace AoiiVerified.Formats;

/// <summary>Reads and writes aoii-fleet/1, which docs/formats.md describes.</summary>
internal static class FleetFile
{
    public const string Format = "aoii-fleet/1";

    /// <summary>Reads a whole file. The paths in it are relative to <paramref name="folder"/>.</summary>
    public static Fleet Read(TextInput input, string? folder, Action<string>? note)
    {
        string text = input.ReadToEnd();
        return InputException.At(input.Name, () => Json.Read(text, root =>
            {
                Json.RequireFormat(root, Format);
                return Read(root, folder is null or "" ? "." : folder, message =>
                    note?.Invoke($"{input.Name}: {message}")
                );
            }));
    }

    /// <summary>
    /// Reads a fleet object. With no folder it is inside another file, and may not name further files.
    /// </summary>
    public static Fleet Read(JsonElement root, string? folder, Action<string> note)
    {
        if (Json.Object(root).TryGetProperty("format", out _))
        {
            Json.RequireFormat(root, Format);
        }

        Json.RequireKnownKeys(root, "format", "pulls", "sources", "$schema");
        JsonElement[] items = Json.Required(root, "sources", Json.Items);
        Limits.Require(items.Length, Limits.Sources, "sources", "use fewer");

        // Entries that spell their scenario alike share it, and so share its solve.
        Dictionary<string, Scenario> read = [];
        FleetSource Entry(JsonElement item, int position)
        {
            string name = InputException.At($"source {position + 1}", () =>
                Json.Required(Json.Object(item), "name", Json.Name)
            );
            string place = $"source {Names.Quote(name)}";
            Scenario Shared(JsonElement value) =>
                read.TryGetValue(value.GetRawText(), out Scenario? known)
                    ? known
                    : read[value.GetRawText()] = ReadScenario(value, folder, message => note($"{place}: {message}"));
            return InputException.At(place, () =>
            {
                Json.RequireKnownKeys(item, "name", "scenario", "weight", "count");
                return new FleetSource(
                    name,
                    Json.Required(item, "scenario", Shared),
                    Json.Optional(item, "weight", Json.Exact, Fraction.One),
                    Json.Optional(item, "count", Json.Whole, 1)
                );
            });
        }

        return new Fleet(items.Select(Entry), Json.Required(root, "pulls", Json.Whole));
    }

    /// <summary>Writes every key of every entry, so that MATLAB decodes the entries as one struct array.</summary>
    public static void Write(Utf8JsonWriter json, Fleet fleet, bool exact) =>
        json.WriteObject(() =>
        {
            json.WriteString("format", Format);
            json.WriteNumber("pulls", fleet.Pulls);
            json.Key("sources")
                .WriteArray(fleet.Sources, entry => json.WriteObject(() => WriteEntry(json, entry, exact)));
        });

    private static void WriteEntry(Utf8JsonWriter json, FleetSource entry, bool exact)
    {
        json.WriteString("name", entry.Name);
        if (exact)
        {
            json.Key("weight").WriteExact(entry.ExactWeight);
        }
        else
        {
            json.Key("weight").WriteShortest(entry.Weight);
        }

        json.WriteNumber("count", entry.Count);
        ScenarioWriter.Embed(json.Key("scenario"), entry.Scenario, exact, spelledOut: false);
    }

    private static Scenario ReadScenario(JsonElement value, string? folder, Action<string> note)
    {
        if (value.ValueKind == JsonValueKind.Object)
        {
            return ScenarioReader.Read(value, note);
        }

        string name = Json.Name(value);
        return BuiltInScenarios.Find(name)
            ?? ScenarioReader.Load(
                folder is not null && !name.Contains('\0')
                    ? Path.Combine(folder, name)
                    : throw new InputException($"{Names.Quote(name)} is no built-in scenario; write it out in place"),
                note
            );
    }
}
