using System.Globalization;
using Fractions;

namespace AoiiVerified.Cli;

/// <summary>Applies --success and --age-cap to a scenario.</summary>
internal static class Overrides
{
    /// <summary>The value of --age-cap that removes the cap. The run then ignores the scenario's cap.</summary>
    public const string NoCap = "none";

    public static Scenario Load(string name, string? success, string? ageCap, bool mayBeUncapped = false) =>
        Apply(Scenario.Load(name, Terminal.Note), success, ageCap, mayBeUncapped);

    public static Scenario Apply(Scenario scenario, string? success, string? ageCap, bool mayBeUncapped = false) =>
        WithSuccess(WithAgeCap(scenario, ageCap, mayBeUncapped), success);

    /// <summary>The same for every source of a fleet.</summary>
    public static Fleet Apply(Fleet fleet, string? success, string? ageCap, bool mayBeUncapped)
    {
        if (
            success is not null
            && fleet.Alone.Any(scenario => scenario.Sensors.Any(sensor => sensor.Success is not null))
        )
        {
            Terminal.Note($"--success {success} does not apply to sensors with a channel of their own");
        }

        return success is null && (ageCap is null || (ageCap == NoCap && mayBeUncapped))
            ? fleet
            : fleet.WithScenarios(scenario =>
                WithSuccess(WithAgeCap(scenario, ageCap, mayBeUncapped), success, quiet: true)
            );
    }

    private static Scenario WithSuccess(Scenario scenario, string? success, bool quiet = false)
    {
        if (success is null)
        {
            return scenario;
        }

        string[] own = [.. scenario.Sensors.Where(sensor => sensor.Success is not null).Select(sensor => sensor.Name)];
        if (own.Length > 0 && !quiet)
        {
            Terminal.Note(
                $"--success {success} does not apply to sensors with a channel of their own: {Names.List(own)}"
            );
        }

        Fraction value = InputException.At("--success", () => Numbers.ParseExact(success));
        return scenario.WithExactSuccess(value);
    }

    private static Scenario WithAgeCap(Scenario scenario, string? ageCap, bool mayBeUncapped) =>
        InputException.At("--age-cap", () => ageCap switch
            {
                null => scenario,
                NoCap => mayBeUncapped
                    ? scenario
                    : throw new InputException(
                        "this command lists every age, so it needs a number; only compare and train take none"
                    ),
                _ => int.TryParse(ageCap, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out int cap)
                    ? scenario.WithAgeCap(cap)
                    : throw new InputException(
                        $"{Names.Quote(ageCap)} is not a whole number from 1 to {Numbers.Count(Limits.AgeCap)}"
                    ),
            });
}
