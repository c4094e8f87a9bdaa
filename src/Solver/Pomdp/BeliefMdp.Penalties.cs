namespace AoiiVerified.Solver;

// The cost of an estimate.
internal sealed partial class BeliefMdp
{
    /// <summary>
    /// For each of a belief's states, its part of the expected penalty if it is not the estimate, before the weight.
    /// </summary>
    public double[] PenaltiesIfWrong(Belief now)
    {
        double[] ifWrong = new double[now.States.Length];
        for (int at = 0; at < now.Amounts.Length; at++)
        {
            ifWrong[at / Layers] += now.Amounts[at] * Rates[at % Layers];
        }

        return ifWrong;
    }

    /// <summary>
    /// The estimates and their expected penalties, best first. If all mistakes weigh the same, states with no
    /// probability are left out, unless one might be worth holding.
    /// </summary>
    public (int[] Estimates, double[] Penalties) RankEstimates(Belief now)
    {
        if (HoldsLastValue)
        {
            int[] allowed = now.Held is { } held ? [held] : [.. Enumerable.Range(0, States)];
            double[] costs = Array.ConvertAll(allowed, estimate => Penalty(now, estimate));
            Array.Sort(costs, allowed);
            return (allowed, costs);
        }

        double[] ifWrong = PenaltiesIfWrong(now);
        int[] estimates = Weights is null ? [.. now.States] : [.. Enumerable.Range(0, States)];
        double[] penalties = new double[estimates.Length];
        if (Weights is null)
        {
            // Summed from both ends, as the total less one term would lose the digits of a small penalty.
            (double before, double after) = (0, 0);
            for (int s = 0, t = ifWrong.Length - 1; t >= 0; s++, t--)
            {
                (penalties[s], before) = (penalties[s] + before, before + ifWrong[s]);
                (penalties[t], after) = (penalties[t] + after, after + ifWrong[t]);
            }
        }
        else
        {
            for (int s = 0; s < ifWrong.Length; s++)
            {
                SpanMath.AddScaled(Weights[now.States[s]], ifWrong[s], penalties);
            }
        }

        Array.Sort(penalties, estimates);
        return (estimates, penalties);
    }

    /// <summary>The expected penalty of an estimate.</summary>
    public double Penalty(Belief now, int estimate)
    {
        double penalty = 0;
        foreach ((int s, double ifWrong) in PenaltiesIfWrong(now).Index())
        {
            penalty += ifWrong * Weight(now.States[s], estimate);
        }

        return penalty;
    }

    public int BestEstimate(Belief now) => RankEstimates(now).Estimates[0];
}
