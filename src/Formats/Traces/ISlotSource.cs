namespace AoiiVerified.Formats;

/// <summary>Traces in any form: take a header, and then its slots until there are no more.</summary>
internal interface ISlotSource
{
    /// <summary>The file.</summary>
    string Name { get; }

    /// <summary>The file and line last read. The source's own errors start with it.</summary>
    string Place { get; }

    /// <summary>Skips what is left of the current trace and starts the next. Null at the end of the file.</summary>
    TraceHeader? NextHeader();

    /// <summary>The next slot of the current trace, or null at its end.</summary>
    Slot? NextSlot();
}
