namespace AoiiVerified.Solver;

/// <summary>
/// Improves one point's interpolations. Only the cheapest choice sets the point's value, so only its interpolations are
/// fully optimised. Those of any other choice are improved just enough to show that it costs more. Each thread has its
/// own instance.
/// </summary>
internal sealed class PointBackup(BeliefMdp problem, PointIndex index, WorkPool workers)
{
    private readonly InterpolationLp lp = new(problem, index, workers);

    /// <summary>Returns the point's least cost.</summary>
    /// <param name="point">The point.</param>
    /// <param name="pass">The number of this visit. What was fully optimised under that number is left alone.</param>
    /// <param name="tolerance">A gain too small to seek.</param>
    /// <param name="margin">How much more the other choices should cost, to stay worse as the values move.</param>
    public double Improve(BeliefPoint point, int pass, double tolerance, double margin)
    {
        (int first, int firstAction) = point.Best;
        point.Choose(index.Excess);
        Belief now = problem.AtEstimate(point.Belief);
        double least = Raise(
            point.Groups[point.IsSingleEstimate(point.Groups[first]) ? first : 0],
            firstAction,
            double.PositiveInfinity
        );
        for (int g = 0; g < point.Groups.Count; g++)
        {
            for (int action = 0; action < problem.Actions.Length; action++)
            {
                EstimateGroup group = point.Groups[g];
                double cost = point.Cost(group, action);
                cost = cost < least + (margin / 3) ? Raise(group, action, least + margin) : cost;
                if (cost < least && !point.IsSingleEstimate(group))
                {
                    point.Divide(g, now, index.Excess);
                    action = -1;
                }
                else
                {
                    least = Math.Min(least, cost);
                }
            }
        }

        return point.Choose(index.Excess);

        // Improves a choice's interpolations until its cost reaches the goal, and returns that cost.
        double Raise(EstimateGroup group, int action, double goal)
        {
            Belief? read = null;
            foreach ((int outcome, double channel) in point.After(action))
            {
                Interpolation interpolation = group.Successors[outcome];
                double lack = goal - point.Cost(group, action);
                if (lack > margin / 8 && !interpolation.IsSettled(pass))
                {
                    read ??= problem.AtPull(now, point.EstimatesOf(group));
                    Belief successor = problem.Condition(read, point.Outcomes[outcome]);
                    double loose = double.IsFinite(goal) ? 3 : 1;
                    bool settled = lp.Improve(
                        interpolation,
                        successor,
                        loose * tolerance / channel,
                        interpolation.Value + (lack / channel)
                    );
                    interpolation.Settled = settled ? pass : interpolation.Settled;
                }
            }

            return point.Cost(group, action);
        }
    }
}
