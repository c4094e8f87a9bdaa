namespace AoiiVerified.Formats;

/// <summary>
/// A file of traces, either JSON Lines or a simulator's table. Call <see cref="NextHeader"/> for each trace, and then
/// <see cref="NextSlot"/> until it returns null.
/// </summary>
internal interface ISlotSource
{
    /// <summary>What messages call the file.</summary>
    string Name { get; }

    /// <summary>The file and line last read. The source's own errors start with it.</summary>
    string Place { get; }

    /// <summary>Skips what is left of the current trace and starts the next. Null at the end of the file.</summary>
    TraceHeader? NextHeader();

    /// <summary>The next slot of the current trace, or null at its end.</summary>
    Slot? NextSlot();
}
