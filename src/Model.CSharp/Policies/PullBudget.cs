namespace AoiiVerified.Model;

/// <summary>
/// The share R of the slots in which a policy pulls. Slots count from 1, and pulls are those before the slot. The
/// tests divide, as a quotient that equals R rounds to the same double, while 0.29 · 100 falls short of 29.
/// </summary>
internal readonly record struct PullBudget
{
    public PullBudget(double share) =>
        Share = share is > 0 and <= 1
            ? share
            : throw new InputException(
                $"a budget is a share of the slots, above 0 and at most 1, not {Numbers.Shortest(share)}"
            );

    public double Share { get; }

    /// <summary>pulls + 1 ≤ R · slot.</summary>
    public bool AllowsPull(long slot, long pulls) => (pulls + 1.0) / slot <= Share;

    /// <summary>pulls > R · slot.</summary>
    public bool IsOverspent(long slot, long pulls) => (double)pulls / slot > Share;
}
