namespace AoiiVerified.Model;

/// <summary>
/// One independent run of a policy from the initial state, with its costs and pulls summed over the slots.
/// </summary>
/// <param name="Slots">Its length.</param>
/// <param name="ExpectedAoii">The penalties that the beliefs expected. In a fleet they have their weights.</param>
/// <param name="RealizedAoii">The penalties that really occurred, likewise.</param>
/// <param name="Price">The prices paid.</param>
/// <param name="Pulls">The number of times that each action was taken, or in a fleet each source pulled.</param>
internal sealed record Replication(long Slots, double ExpectedAoii, double RealizedAoii, double Price, long[] Pulls)
{
    public double Total => ExpectedAoii + Price;

    /// <summary>In a fleet, each source's part of <see cref="Total"/>.</summary>
    public double[] SourceCosts { get; init; } = [];

    /// <summary>What <see cref="RealizedAoii"/> would gain with no cap.</summary>
    public required double HiddenByCap { get; init; }

    /// <summary>The slots with a wrong estimate, summed over the sources.</summary>
    public required long Errors { get; init; }

    /// <summary>For each source, the slots in which its estimate changed.</summary>
    public required long[] Changes { get; init; }

    /// <summary><see cref="Total"/> at each of the run's <see cref="InitialTransient.Cuts"/>.</summary>
    public required IReadOnlyList<Subtotal> Subtotals { get; init; }
}

/// <summary>The total cost of a run's first slots.</summary>
internal readonly record struct Subtotal(long Slots, double Total);
