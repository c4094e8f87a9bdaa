using Fractions;

namespace AoiiVerified.Solver;

/// <summary>
/// Turns the relaxed problem's values into a certificate. It rounds them to whole numbers, and claims only the bound
/// that the rounded values still prove.
/// </summary>
internal static class LowerCertifier
{
    /// <summary>The certificate of the trivial bound 0, which needs only the corners.</summary>
    public static LowerBoundCertificate OfZero(BeliefMdp problem) =>
        new(
            Fraction.Zero,
            Fraction.One,
            1,
            new long[problem.States],
            [
                .. problem.Chain.Reachable.Select(state => new CertifiedPoint(
                    [new StateLayers(state, [1])],
                    0,
                    [],
                    [],
                    []
                )),
            ]
        );

    public static LowerBoundCertificate Build(
        BeliefMdp problem,
        List<BeliefPoint> points,
        double[] excess,
        WorkPool workers
    )
    {
        double[] costs = new double[points.Count];
        workers.For(points.Count, 2_000L * points.Count, k => costs[k] = points[k].Choose(excess));
        double[] cornerCosts = new double[problem.States];
        foreach ((int k, int state) in problem.Chain.Reachable.Index())
        {
            cornerCosts[state] = costs[k];
        }

        double[] potential = problem.Chain.Potential(cornerCosts, problem.Chain.Means(cornerCosts).Min());
        double size = excess.Concat(potential).Concat(costs).Max(Math.Abs);
        if (!(size < 1e30))
        {
            return OfZero(problem);
        }

        (Fraction exactUnit, double unit) = Decimals.Unit(size * 1e-11);
        long[] Whole(double[] values) => Array.ConvertAll(values, value => (long)Math.Round(value / unit));
        (long[] wholeExcess, long[] corners) = (Whole(excess), Whole(potential));
        double[] rounded = Array.ConvertAll(wholeExcess, value => value * unit);
        double[] drift = problem.Chain.Drift(Array.ConvertAll(corners, value => value * unit));
        CertifiedPoint[] certified = new CertifiedPoint[points.Count];
        workers.For(points.Count, 20_000L * points.Count, k =>
        {
            costs[k] = points[k].Choose(rounded) + points[k].Belief.Mean(drift) - rounded[k];
            certified[k] = Certified(points[k], wholeExcess[k]);
        });
        double bound = costs.Min() - (BeliefMdp.Rounding * size);

        // The doubles hold no cost below 1e-60, so a bound near that size could rest on costs that were raised.
        return bound > 1e-35
            ? new LowerBoundCertificate(
                Decimals.Bound(bound, Math.Floor),
                exactUnit,
                problem.Time.Denominator,
                corners,
                certified
            )
            : OfZero(problem);
    }

    private static CertifiedPoint Certified(BeliefPoint point, long excess)
    {
        Dictionary<Mixture, int> position = [];
        int Position(Mixture split) => position.TryAdd(split, position.Count) ? position.Count - 1 : position[split];
        EstimateCase[] cases =
        [
            .. point.Groups.Select(group => new EstimateCase(
                [.. point.EstimatesOf(group)],
                [
                    .. group
                        .Successors.Select(interpolation => interpolation.Mixture)
                        .Where(split => split.Parts.Length > 0)
                        .Select(Position),
                ]
            )),
        ];
        Mixture[] splits = [.. position.OrderBy(entry => entry.Value).Select(entry => entry.Key)];
        return new CertifiedPoint(point.Known.Rows, excess, splits, cases[..^1], cases[^1].Splits, point.Known.Held);
    }
}
