namespace AoiiVerified.Solver;

/// <summary>A belief that could become a point, and how often the relaxed policy meets it.</summary>
internal sealed record Candidate(StateLayers[] Known, double Visits);

/// <summary>
/// Chooses new belief points among the successors of the present ones, as point-based POMDP solvers do.
/// </summary>
internal static class PointExpansion
{
    /// <summary>
    /// Normalises a belief and rounds it to whole numbers, dropping the amounts below a share of its mass.
    /// </summary>
    /// <remarks>A point joins a mixture only where all of its cells fit, so tiny cells make it less useful.</remarks>
    public static StateLayers[] Quantise(Belief belief, double share)
    {
        int mode = belief.Mode;
        double floor = share * belief.Mass;
        if (belief.Amounts.Length > Simplex.MostRows)
        {
            floor = Math.Max(floor, belief.Amounts.OrderDescending().ElementAt(Simplex.MostRows * 3 / 4));
        }

        int[] kept =
        [
            .. Enumerable
                .Range(0, belief.States.Length)
                .Where(s => belief.Probability(s) > floor || belief.States[s] == mode),
        ];
        double scale = BeliefPoint.Scale / kept.Sum(belief.Probability);
        StateLayers Row(int s)
        {
            long[] values = new long[belief.Layers];
            for (int layer = 0; layer < values.Length; layer++)
            {
                double amount = belief.Amounts[(s * belief.Layers) + layer];
                values[layer] = amount > floor || layer == 0 ? (long)(amount * scale) : 0;
            }

            return new StateLayers(
                belief.States[s],
                values[..(1 + Math.Max(0, values.AsSpan().LastIndexOfAnyExcept(0)))]
            );
        }

        StateLayers[] rows = [.. kept.Select(Row).Where(row => row.Values[0] > 0)];
        Array.Find(rows, row => row.State == mode).Values[0] += BeliefPoint.Scale - rows.Sum(row => row.Values[0]);
        return rows;
    }

    /// <summary>
    /// New points, best first. The best are successors that are often met, and are far from the points that now
    /// interpolate them.
    /// </summary>
    public static Candidate[] Candidates(
        BeliefMdp problem,
        List<BeliefPoint> points,
        int count,
        double gap,
        WorkPool workers
    )
    {
        // A point with no excess is in no mixture, and so is never visited. It may have no excess only because its
        // successors are missing, so it still counts a little.
        static double Weight(BeliefPoint point) => point.Visits > 0 ? point.Visits : point.RecentVisits / 10;

        (double Score, int Point, int Outcome, double Channel)[][] scored = new (double, int, int, double)[
            points.Count
        ][];
        workers.For(points.Count, 10_000L * points.Count, k =>
        {
            BeliefPoint point = points[k];
            Belief read = AtBestPull(problem, point);
            double[] cells = new double[problem.Cells];
            scored[k] =
            [
                .. from after in point.After(point.Best.Action)
                let split = point.Groups[point.Best.Group].Successors[after.Outcome].Mixture
                let spread = Spread(problem.Condition(read, split.After), split, points, cells)
                select (Weight(point) * after.Channel * spread, k, after.Outcome, after.Channel),
            ];
        });

        IEnumerable<Candidate> ranked =
            from at in scored.SelectMany(row => row).Where(at => at.Score > 1e-14).OrderByDescending(at => at.Score)
            let point = points[at.Point]
            let successor = problem.Condition(AtBestPull(problem, point), point.Outcomes[at.Outcome])
            select new Candidate(
                Quantise(successor, gap / 100),
                Math.Max(point.Visits, point.RecentVisits) * at.Channel * successor.Mass
            );
        Candidate[] Distinct(double grain)
        {
            HashSet<long> seen = [.. points.Select(point => Key(point.Known, grain * BeliefPoint.Scale))];
            return [.. ranked.Where(at => seen.Add(Key(at.Known, grain * BeliefPoint.Scale))).Take(count)];
        }

        // Beliefs close to an existing point are passed over, unless there are too few others, as on a slow source.
        return Distinct(Math.Max(gap / 2, 1e-6)) is var apart && apart.Length == count
            ? apart
            : Distinct(Math.Max(gap / 200, 1e-6));
    }

    private static Belief AtBestPull(BeliefMdp problem, BeliefPoint point) =>
        problem.AtPull(problem.AtEstimate(point.Belief), point.EstimatesOf(point.Groups[point.Best.Group]));

    /// <summary>
    /// The mean distance from a successor to the points that interpolate it, as a proxy for the error.
    /// </summary>
    private static double Spread(Belief successor, Mixture split, List<BeliefPoint> points, double[] cells)
    {
        (double mass, double total, int layers) = (successor.Mass, 0, successor.Layers);
        if (mass < 1e-12)
        {
            return 0;
        }

        Array.Clear(cells);
        for (int at = 0; at < successor.Amounts.Length; at++)
        {
            double amount = successor.Amounts[at] / mass;
            cells[(successor.States[at / layers] * layers) + (at % layers)] = amount;
            total += amount * amount;
        }

        (double spread, double left) = (0, mass);
        foreach ((int part, int weight) in split.Parts)
        {
            double distance = total;
            foreach ((int cell, double amount) in points[part].Cells)
            {
                distance += amount * (amount - (2 * cells[cell]));
            }

            spread += Far(distance) * weight / split.Denominator;
            left -= (double)weight / split.Denominator;
        }

        return spread + (left * Far(total + 0.5));
    }

    /// <summary>
    /// Distance^1.5, from its square. The error of interpolation would grow as distance² if the value function were
    /// smooth, and as the distance itself at a kink.
    /// </summary>
    private static double Far(double square) => square > 0 ? Math.Sqrt(square * Math.Sqrt(square)) : 0;

    /// <summary>A hash that beliefs share if they round to the same multiples of the grain.</summary>
    private static long Key(StateLayers[] known, double grain)
    {
        long key = 0;
        foreach ((int state, long[] values) in known)
        {
            for (int layer = 0; layer < values.Length; layer++)
            {
                if ((long)((values[layer] / grain) + 0.5) is > 0 and long rounded)
                {
                    key = unchecked((((key * 1_000_003) + (state * 1_009L) + layer + 1) * 998_244_353) + rounded);
                }
            }
        }

        return key;
    }
}
