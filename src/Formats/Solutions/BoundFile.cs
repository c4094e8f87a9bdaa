using System.Text;
using System.Text.Json;
using Fractions;

namespace AoiiVerified.Formats;

/// <summary>
/// Reads and writes aoii-bound/1, the file of a <see cref="LagrangianBound"/>. Reading checks that it is safe to run.
/// Whether its bound is true is for the certificate checker to say.
/// </summary>
internal static class BoundFile
{
    public const string Format = "aoii-bound/1";

    /// <summary>It holds many solutions, so it may be larger than other files.</summary>
    public const int MostBytes = 4 * Limits.TextBytes;

    public static LagrangianBound Read(TextInput input, Action<string>? note)
    {
        string text = input.ReadToEnd(MostBytes);
        void Note(string message) => note?.Invoke($"{input.Name}: {message}");
        return InputException.At(input.Name, () => Json.Read(text, root => Read(root, Note)));
    }

    public static string Text(LagrangianBound bound)
    {
        string text = SolutionWriter.Text(json => Write(json, bound));
        Limits.Require(Encoding.UTF8.GetByteCount(text), MostBytes, "bytes in the bound's file", "use fewer sources");
        return text;
    }

    private static void Write(Utf8JsonWriter json, LagrangianBound bound)
    {
        Fleet fleet = bound.Fleet;
        json.WriteString("format", Format);
        SolutionWriter.WriteNumber(json, "lower", bound.ExactLower);
        SolutionWriter.WriteNumber(json, "surcharge", bound.ExactSurcharge);
        if (bound.Ceiling is { } ceiling)
        {
            json.Key("ceiling").WriteShortest(ceiling);
        }

        LastValue.Write(json, bound.HoldsLastValue);
        if (bound.ExactBudget is { } share)
        {
            SolutionWriter.WriteNumber(json, "budget", share);
            ScenarioWriter.Embed(json.Key("scenario"), fleet.Sources[0].Scenario, exact: true);
        }
        else
        {
            FleetFile.Write(json.Key("fleet"), fleet, exact: true);
        }

        if (bound.Controller is { } controller)
        {
            new SolutionWriter(json, fleet.Alone[0]).WriteController(controller);
        }

        IEnumerable<IGrouping<SourceSolution, int>> shared = Enumerable
            .Range(0, fleet.Sources.Count)
            .GroupBy(entry => bound.Solutions[entry]);
        json.Key("solutions")
            .WriteArray(shared, entries => json.WriteObject(() =>
                {
                    Scenario scenario = fleet.Alone[fleet.KindOfEntry[entries.First()]];
                    SolutionWriter writer = new(json, scenario);
                    json.Key("sources").WriteArray(entries, json.WriteNumberValue);
                    SolutionWriter.WriteNumber(json, "lower", entries.Key.Certificate.Bound);
                    writer.WriteLower(entries.Key.Certificate);
                    writer.WriteLines("alphaVectors", entries.Key.AlphaVectors, (line, vector) =>
                        line.WriteAlphaVector(vector)
                    );
                }));
    }

    private static LagrangianBound Read(JsonElement root, Action<string> note)
    {
        Json.RequireFormat(root, Format);
        bool isFleet = root.TryGetProperty("fleet", out _);
        string[] own = isFleet ? ["fleet"] : ["budget", "scenario", "controller"];
        Json.RequireKnownKeys(
            root,
            ["format", "lower", "surcharge", "ceiling", LastValue.Key, "solutions", "$schema", .. own]
        );
        Fleet fleet = isFleet
            ? Json.Required(root, "fleet", value => FleetFile.Read(value, null, note))
            : Json.Required(root, "scenario", value => LagrangianBound.FleetOf(ScenarioReader.Read(value, note)));
        bool holds = LastValue.Read(root, fleet.Alone);
        return new LagrangianBound(
            fleet,
            isFleet ? null : Json.Required(root, "budget", value => Limits.RequireBudget(Json.Exact(value))),
            Json.Required(root, "surcharge", Json.Exact),
            Json.Required(root, "lower", Json.Exact),
            Json.Required(root, "solutions", list => ReadSolutions(list, fleet, holds)),
            Json.Optional<Controller?>(
                root,
                "controller",
                new SolutionReader(fleet.Alone[0], holds).ReadController,
                null
            )
        )
        {
            HoldsLastValue = holds,
            Ceiling = Json.Optional<double?>(root, "ceiling", value => Json.Computed(value), null),
        };
    }

    private static SourceSolution[] ReadSolutions(JsonElement list, Fleet fleet, bool holdsLastValue)
    {
        SourceSolution?[] solutions = new SourceSolution?[fleet.Sources.Count];
        SolutionReader.Each(list, "solution", item =>
        {
            Json.RequireKnownKeys(item, "sources", "lower", "lowerCertificate", "alphaVectors");
            int[] entries = Json.Required(item, "sources", positions =>
                SolutionReader.Each(positions, "item", at =>
                    SolutionReader.Position(Json.Whole(at), solutions.Length, "source")
                )
            );
            if (entries.Select(entry => fleet.KindOfEntry[entry]).Distinct().Count() != 1)
            {
                throw new InputException("\"sources\" must list one or more sources, of one scenario and one weight");
            }

            SourceSolution solution = ReadSolution(item, fleet.Alone[fleet.KindOfEntry[entries[0]]], holdsLastValue);
            foreach (int entry in entries)
            {
                solutions[entry] = solutions[entry] is null
                    ? solution
                    : throw new InputException($"source {Names.Quote(fleet.Sources[entry].Name)} has two solutions");
            }

            return solution;
        });
        return
        [
            .. solutions.Zip(fleet.Sources, (solution, entry) =>
                solution ?? throw new InputException($"source {Names.Quote(entry.Name)} has no solution")
            ),
        ];
    }

    private static SourceSolution ReadSolution(JsonElement item, Scenario scenario, bool holdsLastValue)
    {
        Fraction lower = Json.Required(item, "lower", Json.Exact);
        AlphaVector[] vectors = Json.Required(item, "alphaVectors", list =>
            SolutionReader.Each(list, "item", vector => ReadAlphaVector(vector, scenario))
        );
        if (holdsLastValue && vectors.DistinctBy(vector => vector.Estimate).Count() < scenario.States.Count)
        {
            throw new InputException($"for {LastValue.Name}, \"alphaVectors\" needs every state as an estimate");
        }

        SolutionReader reader = new(scenario, holdsLastValue);
        return new SourceSolution(
            Json.Required(item, "lowerCertificate", value => reader.ReadLower(value, lower)),
            vectors.Length > 0 ? vectors : throw new InputException("\"alphaVectors\" is empty")
        );
    }

    private static AlphaVector ReadAlphaVector(JsonElement vector, Scenario scenario)
    {
        int cells = scenario.States.Count * scenario.Layers;
        Json.RequireKnownKeys(vector, "estimate", "values");
        double[] values = Json.Required(vector, "values", list => SolutionReader.Each(list, "item", Json.Computed));
        return values.Length == cells && Array.TrueForAll(values, value => Math.Abs(value) <= 1e100)
            ? new AlphaVector(Json.Required(vector, "estimate", name => scenario.FindState(Json.Name(name))), values)
            : throw new InputException($"\"values\" needs {Numbers.Count(cells, "number")}, each within ±1e100");
    }
}
