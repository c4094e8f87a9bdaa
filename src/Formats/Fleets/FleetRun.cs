namespace AoiiVerified.Formats;

/// <summary>What a fleet's trace says before its first slot.</summary>
/// <param name="Fleet">The fleet.</param>
/// <param name="Estimator">The rule for the estimates, or null if they follow none and are taken as given.</param>
/// <param name="Policy">The policy that the trace claims to have chosen the pulls, or null.</param>
/// <param name="Depth">The depth of any action values, which are those of each source alone.</param>
internal sealed record FleetHeader(Fleet Fleet, Estimator? Estimator, PolicyName? Policy, int Depth = 0)
{
    public const string Format = "aoii-fleet-trace/1";

    /// <summary>The rule for the estimates. Gain-index settles them, whatever the header says.</summary>
    public Estimator? Estimator { get; } =
        Policy is { HoldsLastValue: true } ? Formats.Estimator.LastValue
        : Policy?.Kind == PolicyKind.GainIndex ? null
        : Estimator is null
        && Policy?.Kind
            is not (null or PolicyKind.Random or PolicyKind.RoundRobin or PolicyKind.Oldest or PolicyKind.Greedy)
            ? throw new InputException($"{Policy} needs a rule for its estimates, so it cannot go with given ones")
        : Estimator;

    /// <summary>The header of one source's part of the trace, as a trace of that source alone.</summary>
    public TraceHeader Of(int source) =>
        new(
            Fleet.Alone[Fleet.KindOfSource[source]],
            Estimator ?? Formats.Estimator.Map,
            Depth,
            estimatesGiven: Estimator is null
        )
        {
            Source = Fleet.SourceNames[source],
            Weight = Fleet.Kinds[Fleet.KindOfSource[source]].Weight,
        };
}

/// <summary>One run of a fleet: the slots of each source, in the fleet's order. They are equally many.</summary>
internal sealed class FleetRun
{
    /// <summary>
    /// The most numbers that the runs of one file may hold, counting each row as 40 besides its belief.
    /// </summary>
    public const long MostNumbers = 200_000_000;

    /// <summary>A run from each source's start, which is null for its initial state, and its slots.</summary>
    public FleetRun(FleetHeader header, (TraceStart? Start, Slot[] Slots)[] sources)
        : this(
            header,
            [.. sources.Select((own, source) => header.Of(source).WithStart(own.Start))],
            [.. sources.Select(own => own.Slots)]
        ) { }

    private FleetRun(FleetHeader header, TraceHeader[] sources, IReadOnlyList<Slot>[] slots)
    {
        int most = slots.Max(own => own.Count);
        if (most == 0)
        {
            throw new InputException("this trace has no slots, so there is nothing to check");
        }

        if (Array.FindIndex(slots, own => own.Count < most) is >= 0 and int lacking)
        {
            throw new InputException(
                $"source {Names.Quote(header.Fleet.SourceNames[lacking])} has "
                    + $"{Numbers.Count(slots[lacking].Count, "slot")}, "
                    + $"but another has {Numbers.Count(most)}; every source needs a row in every slot, with the sensor "
                    + "\"idle\" where it was not pulled"
            );
        }

        (Header, Sources, Slots) = (header, sources, slots);
    }

    public FleetHeader Header { get; }

    /// <summary>The header of each source's part, with its start.</summary>
    public TraceHeader[] Sources { get; }

    public IReadOnlyList<Slot>[] Slots { get; }

    /// <summary>Refuses a file whose rows would not fit in memory. The sources are checked one after another.</summary>
    public static void RequireFits(long numbers) =>
        Limits.Require(
            numbers,
            MostNumbers,
            "numbers in a fleet's trace",
            "check fewer slots, or leave out the beliefs"
        );

    /// <summary>The rest of the run, with its first slot as the start. See <see cref="AfterBurnIn"/>.</summary>
    public FleetRun FromFirstSlot() =>
        new(
            Header,
            [
                .. Sources.Zip(Slots, (own, slots) =>
                    InputException.At($"line {slots[0].Line}", () => own.StartingFrom(slots[0]))
                ),
            ],
            Array.ConvertAll(Slots, own => own.Skip(1).Select(slot => slot with { T = slot.T - 1 }).ToArray())
        );
}
