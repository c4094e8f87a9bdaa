using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace AoiiVerified.Model;

/// <summary>A mean per slot, and the half-width of its 95% confidence interval.</summary>
/// <param name="Mean">The total over all replications, divided by their slots.</param>
/// <param name="Ci95">Student's t interval over the replications' means.</param>
public readonly record struct Interval(double Mean, double Ci95)
{
    internal static Interval Of(Replication[] runs, Func<int, double> total)
    {
        double[] totals = [.. Enumerable.Range(0, runs.Length).Select(total)];
        double spread = totals.Zip(runs, (sum, run) => sum / run.Slots).StandardDeviation();

        // Rounded, since the root finder's last digits depend on the platform's mathematics library.
        double quantile = Math.Round(StudentT.InvCDF(0, 1, runs.Length - 1, 0.975), 6);
        return new Interval(totals.Sum() / runs.Sum(run => run.Slots), quantile * spread / Math.Sqrt(runs.Length));
    }
}
