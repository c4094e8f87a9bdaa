namespace AoiiVerified.Solver;

/// <summary>
/// Improves one point's splits. Only the cheapest choice sets the point's value, so its splits are made as good as they
/// can be, and every other choice's only good enough to keep it dearer. One thread uses it.
/// </summary>
internal sealed class Splitter(Problem problem, PointIndex index, Workers workers, int pass)
{
    private readonly Packing packing = new(problem, index, workers);

    /// <summary>Returns the point's least cost.</summary>
    /// <param name="point">The point.</param>
    /// <param name="tolerance">A gain too small to seek.</param>
    /// <param name="margin">How much dearer other choices should be, so that they stay so as the values move.</param>
    public double Improve(Point point, double tolerance, double margin)
    {
        (int first, int firstAction) = point.Best;
        point.Choose(index.Excess);
        Belief now = problem.Now(point.Belief);
        double least = Raise(
            point.Groups[point.IsExact(point.Groups[first]) ? first : 0],
            firstAction,
            double.PositiveInfinity
        );
        for (int g = 0; g < point.Groups.Count; g++)
        {
            for (int action = 0; action < problem.Actions.Length; action++)
            {
                Group group = point.Groups[g];
                double cost = point.Cost(group, action);
                cost = cost < least + (margin / 3) ? Raise(group, action, least + margin) : cost;
                if (cost < least && !point.IsExact(group))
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

        double Raise(Group group, int action, double goal)
        {
            Belief? read = null;
            foreach ((int outcome, double channel) in point.After(action))
            {
                Slot slot = group.Slots[outcome];
                double lack = goal - point.Cost(group, action);
                if (lack > margin / 8 && slot.Settled < pass)
                {
                    read ??= problem.Read(now, point.Forgiven(group));
                    Belief successor = problem.Given(read, point.Outcomes[outcome]);
                    double loose = double.IsFinite(goal) ? 3 : 1;
                    bool settled = packing.Improve(
                        slot,
                        successor,
                        loose * tolerance / channel,
                        slot.Value + (lack / channel)
                    );
                    slot.Settled = settled ? pass : slot.Settled;
                }
            }

            return point.Cost(group, action);
        }
    }
}
