namespace AoiiVerified.Formats;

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
