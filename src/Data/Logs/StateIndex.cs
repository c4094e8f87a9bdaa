using System.Runtime.InteropServices;

namespace AoiiVerified.Data;

/// <summary>Numbers the combinations of readings as they come.</summary>
internal sealed class StateIndex
{
    private readonly Dictionary<string, int> index = [];
    private readonly List<int[]> readings = [];

    /// <summary>Each sensor's reading of a state.</summary>
    public int[] this[int state] => readings[state];

    public static void RequireFew(int states) =>
        Limits.Require(states, Limits.States, "states", "give numeric columns edges, as in --sensor COLUMN:10,20");

    /// <summary>The state with these readings, or <see cref="SensorReader.Missing"/> if any of them is.</summary>
    public int Find(ReadOnlySpan<int> combination)
    {
        if (combination.Contains(SensorReader.Missing))
        {
            return SensorReader.Missing;
        }

        // The numbers' bytes serve as a key that can be looked up with no allocation.
        ReadOnlySpan<char> key = MemoryMarshal.Cast<int, char>(combination);
        if (!index.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(key, out int state))
        {
            RequireFew(readings.Count + 1);
            index[key.ToString()] = state = readings.Count;
            readings.Add(combination.ToArray());
        }

        return state;
    }
}
