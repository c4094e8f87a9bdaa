using System.Runtime.CompilerServices;

namespace AoiiVerified.Model;

/// <summary>One source's costs and pulls, summed over a run. A simulator keeps one for each belief.</summary>
internal sealed class Tally(Belief belief)
{
    private readonly AoiiCounter counter = new(belief.Objective);
    private readonly long[] actions = new long[belief.Dynamics.Price.Length];

    // The cap hides nothing up to this age, and nothing at all if the penalty's list ends by then.
    private readonly long lastAgeInFull =
        belief.Objective.Uncapped || belief.Objective.Scenario.Penalty?.Age?.Count <= belief.Objective.Cap
            ? long.MaxValue
            : belief.Objective.Cap;

    private int lastEstimate = belief.Estimate;

    public double ExpectedAoii { get; private set; }

    public double RealizedAoii { get; private set; }

    /// <summary>What <see cref="RealizedAoii"/> would gain if the same errors were counted with no cap.</summary>
    public double HiddenByCap { get; private set; }

    /// <summary>The slots in which the estimate was wrong.</summary>
    public long Errors { get; private set; }

    /// <summary>The slots in which the estimate differed from that of the slot before.</summary>
    public long Changes { get; private set; }

    /// <summary>The slots in which the source did not idle.</summary>
    public long Pulls => actions.Take(belief.Dynamics.Sensors).Sum();

    public double Total => ExpectedAoii + Paid;

    private double Paid => actions.Zip(belief.Dynamics.Price, (count, price) => count * price).Sum();

    /// <summary>Counts the slot that the belief has just committed.</summary>
    /// <param name="action">The action that led to it.</param>
    /// <param name="state">Its true state.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int action, int state)
    {
        int estimate = belief.Estimate;
        RealizedAoii += counter.Count(state, estimate);
        long age = counter.UncappedAge;
        Errors += age > 0 ? 1 : 0;
        Changes += estimate != lastEstimate ? 1 : 0;
        lastEstimate = estimate;
        ExpectedAoii += belief.Cost;
        actions[action]++;
        if (age > lastAgeInFull)
        {
            HiddenByCap += belief.Objective.HiddenByCap(state, estimate, age);
        }
    }

    /// <summary>The run so far, as that of a source on its own.</summary>
    public Replication ToReplication(IReadOnlyList<Subtotal> subtotals) =>
        new(belief.Slot, ExpectedAoii, RealizedAoii, Paid, actions)
        {
            HiddenByCap = HiddenByCap,
            Errors = Errors,
            Changes = [Changes],
            Subtotals = subtotals,
        };
}
