using System.Runtime.CompilerServices;

namespace AoiiVerified.Model;

/// <summary>One source's costs and pulls, summed over a run. A simulator keeps one for each belief.</summary>
internal sealed class Tally(Belief belief)
{
    private readonly AoiiCounter counter = new(belief.Objective);
    private readonly long[] actions = new long[belief.Dynamics.Price.Length];

    public double ExpectedAoii { get; private set; }

    public double RealizedAoii { get; private set; }

    /// <summary>The slots in which the source did not idle.</summary>
    public long Pulls => actions.Take(belief.Dynamics.Sensors).Sum();

    /// <summary>Counts the slot that the belief has just committed.</summary>
    /// <param name="action">The action that led to it.</param>
    /// <param name="state">Its true state.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int action, int state)
    {
        RealizedAoii += counter.Count(state, belief.Estimate);
        ExpectedAoii += belief.Cost;
        actions[action]++;
    }

    /// <summary>The run so far, as that of a source on its own.</summary>
    public Replication ToReplication()
    {
        double paid = actions.Zip(belief.Dynamics.Price, (count, price) => count * price).Sum();
        return new(belief.Slot, ExpectedAoii, RealizedAoii, paid, actions);
    }
}
