namespace AoiiVerified.Model;

/// <summary>
/// Estimates the initialisation bias of a mean: how far it is from the mean that is left when each run's first slots
/// are cut off.
/// </summary>
/// <remarks>
/// A late cut removes more of the start, and an early one gives a less noisy estimate. Lepski's method finds the
/// earliest cut that no later one contradicts.
/// </remarks>
internal static class InitialTransient
{
    // Two cuts disagree beyond this many half-widths, or about six standard errors, which chance does not explain.
    private const double HalfWidths = 3;

    /// <summary>The cuts of a run. Each doubles the one before, and the last is at half of the run.</summary>
    public static IEnumerable<long> Cuts(long slots) =>
        Enumerable.Range(1, 62).Reverse().Select(halvings => slots >> halvings).Where(cut => cut > 0);

    public static Interval Bias(Replication[] runs)
    {
        // Cuts are numbered from the last, since a run that is a slot longer can have one more.
        int cuts = runs.Min(run => run.Subtotals.Count);
        if (cuts == 0)
        {
            return default;
        }

        double Excess(Replication run, int cut)
        {
            (long slots, double total) = run.Subtotals[^cut];
            return run.Total - ((run.Total - total) * run.Slots / (run.Slots - slots));
        }

        bool Agree(int cut, int later) =>
            Interval.Of(runs, k => Excess(runs[k], cut) - Excess(runs[k], later)) is var difference
            && Math.Abs(difference.Mean) <= HalfWidths * difference.Ci95;

        int earliest = Enumerable.Range(1, cuts).Last(cut => Enumerable.Range(1, cut - 1).All(to => Agree(cut, to)));

        // The start fades into the noise before it ends, so the next cut is the safer one.
        return Interval.Of(runs, k => Excess(runs[k], Math.Max(1, earliest - 1)));
    }
}
