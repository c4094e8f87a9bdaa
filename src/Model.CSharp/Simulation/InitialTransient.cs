using MathNet.Numerics.Distributions;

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
    // The chance that noise alone makes two cuts disagree. It is small, as a sweep makes thousands of these tests.
    private const double Significance = 2e-5;

    /// <summary>The cuts of a run, in rising order. The last is at half of it, and each doubles the one before.</summary>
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

        double Quantile(double tails) => StudentT.InvCDF(0, 1, runs.Length - 1, 1 - (tails / 2));
        double halfWidths = Quantile(Significance) / Quantile(0.05);
        bool Agree(int cut, int later) =>
            Interval.Of(runs, k => Excess(runs[k], cut) - Excess(runs[k], later)) is var difference
            && Math.Abs(difference.Mean) <= halfWidths * difference.Ci95;

        int earliest = Enumerable.Range(1, cuts).Last(cut => Enumerable.Range(1, cut - 1).All(to => Agree(cut, to)));

        // The start fades into the noise before it ends, so the next cut is the safer one.
        return Interval.Of(runs, k => Excess(runs[k], Math.Max(1, earliest - 1)));
    }
}
