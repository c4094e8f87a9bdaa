namespace AoiiVerified.Solver;

/// <summary>
/// Divides the counted work between the two bounds. The side that has lately closed the gap faster gets more, but
/// neither is ever starved.
/// </summary>
/// <param name="isSmall">
/// Whether the problem is small. The lower bound can then hardly use a second core, so the controller gets it.
/// </param>
internal sealed class WorkShare(bool isSmall)
{
    /// <summary>
    /// Work that the controller is allowed from the start, since a small problem's lower bound takes almost none.
    /// </summary>
    private const long HeadStart = 200_000_000;

    // The controller's work for each unit of the lower bound's: when both gain alike, at the least, and at the most.
    private const double Even = 0.35;
    private const double Least = 0.15;
    private const double Most = 4;

    // Running means of each side's gain for a unit of work.
    private double lowerRate;
    private double upperRate;
    private long total;
    private long inRestarts;

    /// <summary>The work that the controller's search may still spend.</summary>
    public long Credit { get; private set; } = HeadStart;

    /// <summary>Whether restarts have so far had less than their tenth of all the work.</summary>
    public bool AllowsRestart => inRestarts < HeadStart + (total / 10);

    public long ForOneRestart => (HeadStart / 4) + (total / 8);

    public void RecordLower(long work, double gain)
    {
        total += work;
        lowerRate = (lowerRate + (gain / (work + 1))) / 2;
        Credit += (long)(
            work * Math.Clamp(Even * Math.Sqrt(upperRate / (lowerRate + 1e-300)), isSmall ? 1 : Least, Most)
        );
    }

    /// <summary>Allows some work for the controller to adapt to new prices.</summary>
    public void RecordNewPrices() => Credit = Math.Max(Credit, HeadStart / 4);

    public void RecordRestart(long work) => inRestarts += work;

    public void RecordUpper(long work, double gain)
    {
        total += work;

        // A turn that was skipped says nothing about the rate.
        upperRate = work > 1_000_000 ? (upperRate + (gain / work)) / 2 : upperRate;
        Credit = Math.Min(Credit - work, HeadStart + (total / 4));
    }
}
