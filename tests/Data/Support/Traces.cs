using AoiiVerified.Conformance;

namespace DataTests;

/// <summary>Reads traces, to their slots or through to the verdict of <c>aoii verify</c>.</summary>
internal static class Traces
{
    /// <summary>The slots of every trace in a source. It asserts that each trace numbers them from 1.</summary>
    public static List<Slot> Slots(ISlotSource source)
    {
        List<Slot> slots = [];
        while (source.NextHeader() is not null)
        {
            int before = slots.Count;
            while (source.NextSlot() is { } slot)
            {
                slots.Add(slot);
                Assert.Equal(slots.Count - before, slot.T);
            }
        }

        return slots;
    }

    /// <summary>Judges the traces in an input: strictly and in exact fractions, or else quickly, in doubles.</summary>
    public static Report Verify(TextInput input, bool strict) =>
        new("verify", TraceVerifier.source(Settings(strict), new TraceReader(input)), null);

    public static Report VerifyFleet(TextInput input, bool strict) =>
        new(
            "verify",
            FleetVerifier.verify(Settings(strict), null, input.Name, [.. FleetTraceFile.Read(input, _ => { })]),
            null
        );

    private static TraceVerifier.VerifierSettings Settings(bool strict) =>
        new(
            new(RuleModule.create(1e-9, strict), strict ? 2e4 : 0, null, null),
            TraceVerifier.Sampled.WithState,
            null,
            1
        );
}
