namespace AoiiVerified.Model;

/// <summary>
/// The two Lagrange multipliers that hold a look-ahead to a budget, by Lagrangian relaxation. A multiplier is added to
/// every sensor's price, so a higher one makes the policy pull less often.
/// </summary>
/// <remarks>
/// The pull rate is a step function of the multiplier, so a single one seldom meets the budget. The policy pulls a
/// little too often under the lower and a little too seldom under the higher, and switches between them. They are
/// negative if the policy would not use its whole budget at the scenario's own prices.
/// </remarks>
internal readonly record struct LagrangeMultipliers(double Lower, double Higher)
{
    // A trial run aims at this many pulls. Its rate must clear the budget by this many standard errors.
    private const double PullsInATrial = 2_000;
    private const double StandardErrors = 2.5;

    // Bisection stops at a width of Smallest + Closeness · |multiplier|. No search goes on past Largest.
    private const double Closeness = 1e-3;
    private const double Smallest = 1e-7;
    private const double Largest = 1e19;

    /// <summary>Finds the multipliers by bisection on trial runs.</summary>
    /// <param name="budget">The pull rate to meet.</param>
    /// <param name="rate">
    /// Runs a trial of so many slots, switching between a pair of multipliers, and gives its pull rate.
    /// </param>
    public static LagrangeMultipliers Find(PullBudget budget, Func<LagrangeMultipliers, long, double> rate)
    {
        // The two rates must lie on either side of the budget by more than a trial's sampling error. Otherwise both
        // could turn out to be on one side in the long run.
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

        // The rates above were measured apart, and switching can differ. A short look-ahead may pull steadily from a
        // fresh belief, yet never from the stale one that the higher multiplier leaves it with. So the pair is widened
        // until a trial that switches between them meets the budget.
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

    /// <summary>
    /// Finds a multiplier with a slack from 0 to the margin, or else one just on the non-negative side of where the
    /// slack changes sign. It brackets that point by steps that grow fourfold from 0, and then bisects.
    /// </summary>
    /// <param name="slack">How far the rate at a multiplier is past its target, on the side that is wanted.</param>
    /// <param name="margin">The slack that is small enough to stop at.</param>
    /// <param name="towardsEnough">The direction in which the slack grows: −1 or +1.</param>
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
