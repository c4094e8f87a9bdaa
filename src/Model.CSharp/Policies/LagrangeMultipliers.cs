namespace AoiiVerified.Model;

/// <summary>
/// Two close amounts to add to every sensor's price, under which a look-ahead pulls a little more and a little less
/// often than its budget. They are negative where it would not use the whole budget at the scenario's own prices.
/// </summary>
internal readonly record struct LagrangeMultipliers(double Lower, double Higher)
{
    private const double PullsInATrial = 2_000;
    private const double StandardErrors = 2.5;
    private const double Closeness = 1e-3;
    private const double Smallest = 1e-7;
    private const double Largest = 1e19;

    /// <summary>Searches by bisection on trial runs.</summary>
    /// <param name="budget">The rate to meet.</param>
    /// <param name="rate">The share of so many slots with a pull, when switching between a pair.</param>
    public static LagrangeMultipliers Find(PullBudget budget, Func<LagrangeMultipliers, long, double> rate)
    {
        // The rates must lie either side by more than a trial's noise, or the long run could have both on one side.
        double share = budget.Share;
        long slots = (long)Math.Clamp(PullsInATrial / share, 10_000, 200_000);
        double margin = StandardErrors * Math.Sqrt(share * (1 - share) / slots);
        Dictionary<double, double> rates = [];
        double RateAt(double multiplier) =>
            rates.TryGetValue(multiplier, out double known)
                ? known
                : rates[multiplier] = rate(new(multiplier, multiplier), slots);

        (double above, double below) = (Math.Min(share + margin, 1), Math.Max(share - margin, 0));
        double lower = Nearest(at => RateAt(at) - above, margin, towardsEnough: -1);
        double higher = share == 1 ? lower : Math.Max(lower, Nearest(at => below - RateAt(at), margin, +1));

        // A short look-ahead may pull steadily from a fresh belief, yet never from the stale one that the higher
        // multiplier leaves it in. The pair is then widened until switching between them meets the budget.
        LagrangeMultipliers pair = new(lower, higher);
        for (double step = Math.Max(higher - lower, Smallest); step < Largest; step *= 2)
        {
            double excess = rate(pair, slots) - share;
            if (Math.Abs(excess) <= (margin / 2) + (2.0 / slots))
            {
                break;
            }

            pair = excess < 0 ? pair with { Lower = pair.Lower - step } : pair with { Higher = pair.Higher + step };
        }

        return pair;
    }

    /// <summary>A multiplier whose slack is not negative, and is small or close to where it turns negative.</summary>
    private static double Nearest(Func<double, double> slack, double margin, int towardsEnough)
    {
        bool startsEnough = slack(0) >= 0;
        if (startsEnough && slack(0) <= margin)
        {
            return 0;
        }

        (double near, double far) = (0, startsEnough ? -towardsEnough : towardsEnough);
        while (slack(far) >= 0 == startsEnough && Math.Abs(far) < Largest)
        {
            (near, far) = (far, 4 * far);
        }

        (double enough, double lacking) = startsEnough ? (near, far) : (far, near);
        while (slack(enough) > margin && Math.Abs(enough - lacking) > Smallest + (Closeness * Math.Abs(enough)))
        {
            double middle = (enough + lacking) / 2;
            (enough, lacking) = slack(middle) >= 0 ? (middle, lacking) : (enough, middle);
        }

        return enough;
    }
}
