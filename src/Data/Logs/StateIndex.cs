using System.Runtime.InteropServices;

namespace AoiiVerified.Data;

/// <summary>The states of a log. Each new combination of readings gets the next number.</summary>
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

        // The readings' bytes are viewed as a string, since a dictionary can look that up without allocating.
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
