namespace AoiiVerified.Formats;

/// <summary>Every answer for one slot, as Model or the specification computes it, in doubles or fractions.</summary>
internal sealed record SlotValues<T>(
    T ObservationProbability,
    T[] ActionValues,
    int Estimate,
    T ExpectedAoii,
    T[][] Belief
);

/// <summary>The true state in a simulated slot, and its AoII if every state until then is known.</summary>
internal sealed record Truth(int State, long? Aoii);

/// <summary>
/// Slot <paramref name="T"/> of a trace, as read from line <paramref name="Line"/> of a file. The true state and AoII
/// are null unless the file gives them.
/// </summary>
internal sealed record Slot(long T, Pull Pull, Answers Answers, int? State = null, double? Aoii = null, long Line = 0);
