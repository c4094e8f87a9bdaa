namespace AoiiVerified.Formats;

/// <summary>An implementation's answers for slot t. The belief or the estimate must be among them.</summary>
public sealed record Answers
{
    /// <summary>The probability of the observation, under the belief of slot t − 1.</summary>
    public double? ObservationProbability { get; init; }

    /// <summary>Q for each action by name, under the belief of slot t − 1.</summary>
    public IReadOnlyDictionary<string, double>? ActionValues { get; init; }

    /// <summary>The name of the action that MPC at the header's depth takes under the belief of slot t − 1.</summary>
    public string? Choice { get; init; }

    /// <summary>The name of the state estimated in slot t.</summary>
    public string? Estimate { get; init; }

    /// <summary>The mean age, or penalty, under the belief of slot t.</summary>
    public double? ExpectedAoii { get; init; }

    /// <summary>The belief of slot t, indexed [state][age].</summary>
    public double[][]? Belief { get; init; }
}

/// <summary>Every answer for one slot, as our own engines compute them, in doubles or fractions.</summary>
internal sealed record SlotValues<T>(
    T ObservationProbability,
    T[] ActionValues,
    int Estimate,
    T ExpectedAoii,
    T[][] Belief
);

/// <summary>The simulated state of a slot, and its AoII if every state until then is known.</summary>
internal sealed record Truth(int State, long? Aoii);

/// <summary>One line of a trace. It has the simulated state and AoII only if they were given.</summary>
internal sealed record Slot(long T, Pull Pull, Answers Answers, int? State = null, double? Aoii = null, long Line = 0);
