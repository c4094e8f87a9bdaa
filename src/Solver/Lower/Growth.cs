namespace AoiiVerified.Solver;

/// <summary>A belief that could become a point, and how often the relaxed policy meets it.</summary>
internal sealed record Candidate(StateLayers[] Known, double Visits);

/// <summary>Finds the successors that most deserve a point of their own.</summary>
internal static class Growth
{
    /// <summary>A belief as a point's whole numbers, without the amounts that are below a share of its mass.</summary>
    /// <remarks>A point with no thin tail fits into many more successors.</remarks>
    public static StateLayers[] Whole(Belief belief, double share)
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
        double scale = Point.Scale / kept.Sum(belief.Probability);
        StateLayers Row(int s)
        {
            long[] values = new long[belief.Depth];
            for (int layer = 0; layer < values.Length; layer++)
            {
                double amount = belief.Amounts[(s * belief.Depth) + layer];
                values[layer] = amount > floor || layer == 0 ? (long)(amount * scale) : 0;
            }

            return new StateLayers(belief.States[s], values[..(1 + Math.Max(0, values.AsSpan().LastIndexOfAnyExcept(0)))]);
        }

        StateLayers[] rows = [.. kept.Select(Row).Where(row => row.Values[0] > 0)];
        Array.Find(rows, row => row.State == mode).Values[0] += Point.Scale - rows.Sum(row => row.Values[0]);
        return rows;
    }

    /// <summary>New points, best first: the successors that are met often and split into parts far apart.</summary>
    public static Candidate[] Candidates(Problem problem, List<Point> points, int count, double gap, Workers workers)
    {
        // A point that gains nothing yet is not visited, but its successors may be what it lacks.
        static double Weight(Point point) => point.Visits > 0 ? point.Visits : point.Use / 10;

        (double Score, int Point, int Outcome, double Channel)[][] scored = new (double, int, int, double)[
            points.Count
        ][];
        workers.For(points.Count, 10_000L * points.Count, k =>
        {
            Point point = points[k];
            Belief read = BestRead(problem, point);
            double[] cells = new double[problem.Cells];
            scored[k] =
            [
                .. from after in point.After(point.Best.Action)
                let split = point.Groups[point.Best.Group].Slots[after.Outcome].Mixture
                let spread = Spread(problem.Given(read, split.After), split, points, cells)
                select (Weight(point) * after.Channel * spread, k, after.Outcome, after.Channel),
            ];
        });

        IEnumerable<Candidate> ranked =
            from at in scored.SelectMany(row => row).Where(at => at.Score > 1e-14).OrderByDescending(at => at.Score)
            let point = points[at.Point]
            let successor = problem.Given(BestRead(problem, point), point.Outcomes[at.Outcome])
            select new Candidate(
                Whole(successor, gap / 100),
                Math.Max(point.Visits, point.Use) * at.Channel * successor.Mass
            );
        Candidate[] Distinct(double grain)
        {
            HashSet<long> seen = [.. points.Select(point => Key(point.Known, grain * Point.Scale))];
            return [.. ranked.Where(at => seen.Add(Key(at.Known, grain * Point.Scale))).Take(count)];
        }

        // Near twins are passed over while there are others. A slow source has little else.
        return Distinct(Math.Max(gap / 2, 1e-6)) is var apart && apart.Length == count
            ? apart
            : Distinct(Math.Max(gap / 200, 1e-6));
    }

    private static Belief BestRead(Problem problem, Point point) =>
        problem.Read(problem.Now(point.Belief), point.Forgiven(point.Groups[point.Best.Group]));

    /// <summary>Σ weight × distance from the successor, which stands in for what a split gives away.</summary>
    private static double Spread(Belief successor, Mixture split, List<Point> points, double[] cells)
    {
        (double mass, double total, int depth) = (successor.Mass, 0, successor.Depth);
        if (mass < 1e-12)
        {
            return 0;
        }

        Array.Clear(cells);
        for (int at = 0; at < successor.Amounts.Length; at++)
        {
            double amount = successor.Amounts[at] / mass;
            cells[(successor.States[at / depth] * depth) + (at % depth)] = amount;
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

    /// <summary>Distance^1.5, from its square. Values are between smooth and piecewise linear.</summary>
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
