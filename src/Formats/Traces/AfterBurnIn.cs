namespace AoiiVerified.Formats;

/// <summary>
/// Takes the first slot of each trace as its start, for a log whose first slots were dropped. The later slots are
/// numbered from 1.
/// </summary>
internal sealed class AfterBurnIn(ISlotSource source, Action<string> note) : ISlotSource
{
    private bool noted;

    public string Name => source.Name;

    public string Place => source.Place;

    public TraceHeader? NextHeader()
    {
        if (source.NextHeader() is not { } header)
        {
            return null;
        }

        Slot? first = source.NextSlot();
        TraceHeader started = first is null ? header : InputException.At(Place, () => header.StartingFrom(first));
        if (started.Policy != header.Policy && !noted)
        {
            note($"{Name}: the claim of {header.Policy} is not checked, as it depends on the slots of the burn-in");
            noted = true;
        }

        return started;
    }

    public Slot? NextSlot() => source.NextSlot() is { } slot ? slot with { T = slot.T - 1 } : null;
}
