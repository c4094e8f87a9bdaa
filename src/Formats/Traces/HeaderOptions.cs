using System.Text.Json;
using Fractions;

namespace AoiiVerified.Formats;

/// <summary>Reads a header's "start" and "budget", together with the options of the same names.</summary>
/// <param name="Start">The value of --start, or null.</param>
/// <param name="Budget">The value of --budget, or null. It replaces the header's, and "none" removes that.</param>
internal sealed record HeaderOptions(StartRule? Start = null, string? Budget = null)
{
    public const string NoBudget = "none";

    /// <summary>The share that --budget gives, or null if it gives none.</summary>
    public Fraction? Share =>
        Budget is null or NoBudget
            ? null
            : InputException.At("--budget", () => Limits.RequireBudget(Numbers.ParseExact(Budget)));

    /// <summary>
    /// Adds the start and the budget to a header. Any key was once allowed there, so one of these two that cannot be
    /// read may have another meaning, and is ignored with a note.
    /// </summary>
    public TraceHeader Apply(TraceHeader header, JsonElement line, Action<string> note)
    {
        T? Tolerantly<T>(string key, Func<JsonElement, T?> read)
            where T : class
        {
            try
            {
                return Json.Optional(line, key, read, null);
            }
            catch (InputException error)
            {
                note($"ignored {error.Message}");
                return null;
            }
        }

        header = (
            Budget is null
                ? Tolerantly("budget", share => header.WithBudget(Limits.RequireBudget(Json.Exact(share))))
                : header.WithBudget(Share)
        ) ?? header;
        TraceStart? own = Start is { IgnoresHeader: true }
            ? null
            : Tolerantly("start", start => ReadStart(header.Scenario, start));
        return header.WithStart(StartRule.Complete(header.Scenario, own, Start));
    }

    /// <summary>Reads the value of a header's "start".</summary>
    public static TraceStart? ReadStart(Scenario scenario, JsonElement start)
    {
        if (start.ValueKind != JsonValueKind.Object)
        {
            return StartRule.Resolve(scenario, ReadBelief(scenario, start), null, new SlotZero());
        }

        Json.RequireKnownKeys(start, "belief", "estimate", "state", "aoii");
        int? State(string key) => Json.Optional<int?>(start, key, name => scenario.FindState(Json.Name(name)), null);
        return StartRule.Resolve(
            scenario,
            Json.Optional<(int, int, Fraction)[]?>(start, "belief", belief => ReadBelief(scenario, belief), null),
            null,
            new SlotZero(
                false,
                State("estimate"),
                State("state"),
                Json.Optional<double?>(start, "aoii", age => Json.Whole(age), null)
            )
        );
    }

    /// <summary>A word such as "uniform", a probability for each state, or a row of ages for each state.</summary>
    private static (int, int, Fraction)[] ReadBelief(Scenario scenario, JsonElement belief) =>
        belief.ValueKind == JsonValueKind.String
            ? new StartRule(Json.Name(belief)).Belief(scenario)
                ?? throw new InputException("that word is only for --start")
            : TraceStart.CellsOf(
                scenario,
                Array.ConvertAll(scenario.States.Count == 1 ? Json.Rows(belief) : Json.Items(belief), Json.Items),
                Json.Exact
            );
}
