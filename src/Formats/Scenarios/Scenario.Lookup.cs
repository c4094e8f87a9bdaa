namespace AoiiVerified.Formats;

// Translates between the names that files use and the positions that the code uses.
public sealed partial class Scenario
{
    /// <summary>The position of a state, or −1.</summary>
    internal int IndexOfState(string name) => stateIndex.GetValueOrDefault(name, -1);

    internal int FindState(string name) =>
        stateIndex.TryGetValue(name, out int state) ? state : throw Names.Unknown("state", name, States);

    internal const string NoIdling = "the sensor is \"idle\", which needs a budget, or \"idle\": true in the scenario";

    internal int FindAction(string name) =>
        actionIndex.TryGetValue(name, out int action) ? action
        : name == IdleAction ? throw new InputException(NoIdling)
        : throw Names.Unknown("sensor", name, actionIndex.Keys);

    /// <summary>The pull that a sensor's name and an observation stand for. Null is an erasure.</summary>
    internal Pull FindPull(string sensor, string? observation)
    {
        int action = FindAction(sensor);
        if (observation is not null && !Actions[action].HasReading(observation))
        {
            RefuseAnotherSensorsReading(sensor, observation);
        }

        return action < Sensors.Count || observation is null
            ? new Pull(action, Actions[action].FindReading(observation))
            : throw new InputException("nothing can arrive after idling; the observation must be null");
    }

    /// <summary>Explains an observation whose probability is 0.</summary>
    internal string WhyImpossible(Pull pull)
    {
        Sensor sensor = Actions[pull.Action];
        string cause =
            pull.IsErased ? "its success is 1"
            : SuccessOf(sensor).IsZero ? "its success is 0"
            : "no state that the source could be in has that reading";
        string what = pull.IsErased ? "an erasure" : $"the reading {Names.Quote(sensor.Readings[pull.Reading])}";
        return $"{what} from sensor {Names.Quote(sensor.Name)} is impossible: {cause}";
    }

    internal string? ObservationOf(Pull pull) => pull.IsErased ? null : Actions[pull.Action].Readings[pull.Reading];

    // This is a separate method because its lambda allocates a closure, and FindPull runs in every slot.
    private void RefuseAnotherSensorsReading(string sensor, string reading)
    {
        if (Sensors.FirstOrDefault(other => other.HasReading(reading)) is { } source)
        {
            throw new InputException(
                $"{Names.Quote(reading)} is a reading of sensor {Names.Quote(source.Name)}, "
                    + $"not of {Names.Quote(sensor)}. Is the sensor one slot off? "
                    + "Slot t holds the sensor pulled in slot t − 1, whose reading arrives in t"
            );
        }
    }
}
