using System.Text.Json;

namespace AoiiVerified.Formats;

/// <summary>
/// What it takes to solve for a monitor that holds the last value. Each reading must come from only one state. The
/// estimate then depends on the observations alone, so the extra information in a lower bound cannot change it.
/// </summary>
internal static class LastValue
{
    /// <summary>The key by which a solution or a bound says that it is for such a monitor.</summary>
    public const string Key = "estimator";

    public static readonly string Name = EstimatorNames.Of(Estimator.LastValue);

    /// <summary>For each reading of a sensor that reads the state exactly, the state that gives it.</summary>
    public static int[] StatesOf(Sensor sensor)
    {
        int[] states = new int[sensor.Readings.Length];
        foreach ((int state, Transition[] row) in sensor.Likelihoods.Index())
        {
            Array.ForEach(row, reading => states[reading.To] = state);
        }

        return states;
    }

    /// <summary>Refuses a scenario in which some reading leaves the state in doubt.</summary>
    public static void RequireExactSensors(Scenario scenario)
    {
        if (WhyNotExact(scenario) is { } reason)
        {
            throw new InputException($"solving for {Name} needs sensors that read the state exactly, but {reason}");
        }
    }

    /// <summary>The same for each source of a fleet.</summary>
    public static void RequireExactSensors(Fleet fleet) =>
        Array.ForEach(fleet.Kinds, kind => InputException.At(kind.Place, () => RequireExactSensors(kind.Scenario)));

    /// <summary>Names a reading that can come from two states, or gives null.</summary>
    public static string? WhyNotExact(Scenario scenario) =>
        (
            from sensor in scenario.Sensors
            let last = StatesOf(sensor)
            from row in sensor.Likelihoods.Index()
            from reading in row.Item
            where last[reading.To] != row.Index
            select $"sensor {Names.Quote(sensor.Name)} can read {Names.Quote(sensor.Readings[reading.To])} in both "
                + $"{Names.Quote(scenario.States[row.Index])} and {Names.Quote(scenario.States[last[reading.To]])}"
        ).FirstOrDefault();

    /// <summary>Whether a file's root says that it is for the last value.</summary>
    public static bool Read(JsonElement root, IEnumerable<Scenario> scenarios) =>
        Json.Optional(
            root,
            Key,
            value =>
            {
                if (Json.Name(value) != Name)
                {
                    throw new InputException($"it must be \"{Name}\", or be left out");
                }

                scenarios.ToList().ForEach(RequireExactSensors);
                return true;
            },
            false
        );

    public static void Write(Utf8JsonWriter json, bool holds)
    {
        if (holds)
        {
            json.WriteString(Key, Name);
        }
    }
}
