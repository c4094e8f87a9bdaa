namespace AoiiVerified.Solver;

/// <summary>
/// Two estimates of how much the lower bound loses by writing a successor belief as a mixture of belief points.
/// </summary>
internal sealed class InterpolationError
{
    private readonly List<BeliefPoint> points;
    private readonly AlphaVectors alphas;

    // The controller's value of each state's corner, and its excess over those at each point.
    private readonly double[] corners;
    private readonly List<double> excess;

    public InterpolationError(BeliefMdp problem, List<BeliefPoint> points, AlphaVectors alphas, WorkPool workers)
    {
        (this.points, this.alphas) = (points, alphas);
        (corners, excess) = (new double[problem.States], [.. new double[points.Count]]);
        Array.ForEach(problem.Chain.Reachable, state => corners[state] = alphas.Best(problem.Certain(state, 0)).Value);
        workers.For(points.Count, 5_000L * points.Count, k => excess[k] = Excess(points[k].Belief));
    }

    /// <summary>
    /// The loss as the controller's α-vectors measure it: what the controller would gain by being told which point
    /// holds, and by the age that is dropped. It is 0 where that would change no decision. With a good controller,
    /// these losses add up to the gap between the bounds.
    /// </summary>
    public double Loss(Belief successor, Mixture mixture) =>
        Math.Max(0, Excess(successor) - (mixture.Parts.Sum(at => excess[at.Point] * at.Weight) / mixture.Denominator));

    /// <summary>
    /// The mean distance from the successor to the points. It also sees the differences that matter only to a better
    /// controller than the present one.
    /// </summary>
    /// <param name="successor">The successor.</param>
    /// <param name="mixture">Its interpolation.</param>
    /// <param name="cells">Scratch space, with an entry for each cell.</param>
    public double Distance(Belief successor, Mixture mixture, double[] cells)
    {
        (double mass, double total) = (successor.Mass, 0);
        if (mass < 1e-14)
        {
            return 0;
        }

        Array.Clear(cells);
        foreach ((int cell, double amount) in successor.NonZeroCells())
        {
            total += cells[cell] = amount / mass;
        }

        (double sum, double left) = (0, mass);
        foreach ((int part, int weight) in mixture.Parts)
        {
            // A cell that the point lacks is as far from it as its whole amount.
            double distance = total;
            foreach ((int cell, double amount) in points[part].Cells)
            {
                distance += Belief.Distance(amount, cells[cell]) - cells[cell];
            }

            sum += distance * weight / mixture.Denominator;
            left -= (double)weight / mixture.Denominator;
        }

        // What is left goes to the corners, whose distance is approximated by that of the mode's corner. A remainder
        // that no point could take is likely to lie in other states, so it counts as 1 further.
        double toMode = total + 1 - (2 * successor.ModeProbability / mass);
        return sum + (left * (mixture.Parts.Length == 0 ? toMode : toMode + 1));
    }

    /// <summary>Takes in a point that has just been appended.</summary>
    public void Add(BeliefPoint point) => excess.Add(Excess(point.Belief));

    private double Excess(Belief belief) => alphas.Best(belief).Value - belief.Mean(corners);
}
