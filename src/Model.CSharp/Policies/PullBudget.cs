namespace AoiiVerified.Model;

/// <summary>
/// A budget: the share R of the slots in which a policy may pull. In the methods, slots count from 1, and the pulls
/// are those made before the slot.
/// </summary>
/// <remarks>
/// The exact rules compare pulls / slot with R, and not pulls with R · slot. A quotient that is exactly R rounds to
/// the same double as R, whereas in doubles 0.29 · 100 is less than 29.
/// </remarks>
internal readonly record struct PullBudget
{
    public PullBudget(double share) =>
        Share = share is > 0 and <= 1
            ? share
            : throw new InputException(
                $"a budget is a share of the slots, above 0 and at most 1, not {Numbers.Shortest(share)}"
            );

    public double Share { get; }

    /// <summary>Refuses a scenario to which idling cannot be added.</summary>
    public static void RequireFits(Scenario scenario)
    {
        if (!scenario.Idle && scenario.Sensors.Any(sensor => sensor.Name == Scenario.IdleAction))
        {
            throw new InputException($"a sensor cannot be called \"{Scenario.IdleAction}\" under a budget; rename it");
        }
    }

    /// <summary>Whether one more pull stays within the budget: pulls + 1 ≤ R · slot.</summary>
    public bool AllowsPull(long slot, long pulls) => (pulls + 1.0) / slot <= Share;

    /// <summary>Whether the pulls so far exceed the budget: pulls > R · slot.</summary>
    public bool IsOverspent(long slot, long pulls) => (double)pulls / slot > Share;

    /// <summary>
    /// Whether a look-ahead may make one more pull: pulls + 1 ≤ R · slot + 6 √(R · slot · (1 − R)) + 9. The slack is
    /// six standard deviations of the random policy's count, and some retries at the start. So a source that follows
    /// its chain seldom brings the policy here, and a trace that keeps to it is within what <c>verify</c> allows.
    /// </summary>
    public bool HasRoom(long slot, long pulls) =>
        pulls + 1 <= (Share * slot) + (6 * Math.Sqrt(Share * slot * (1 - Share))) + 9;
}
