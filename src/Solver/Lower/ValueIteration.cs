namespace AoiiVerified.Solver;

/// <summary>
/// Solves the relaxed problem's optimality equation, with the interpolations held fixed. It uses relative value
/// iteration with the corners as reference states, and changes to policy iteration if that converges too slowly.
/// </summary>
/// <param name="problem">The problem.</param>
/// <param name="points">The belief points, with the corners first.</param>
/// <param name="workers">The threads.</param>
internal sealed class ValueIteration(BeliefMdp problem, List<BeliefPoint> points, WorkPool workers)
{
    /// <summary>Each sweep takes only this share of its step, so that it also converges on a periodic chain.</summary>
    private const double Damping = 0.9;

    /// <summary>As in modified policy iteration, only one sweep in this many looks for a better choice.</summary>
    private const int SweepsPerChoice = 8;

    private const int MostSweeps = 120;
    private const int MostPolicies = 30;

    /// <summary>For each state, what one more slot adds to its corner's value. Their mean is the mean cost.</summary>
    public double[] CornerCosts { get; } = new double[problem.States];

    /// <summary>
    /// Whether value iteration has ever failed to converge, so that the chain is known to mix slowly.
    /// </summary>
    public bool IsSlow { get; private set; }

    private int Corners => problem.Chain.Reachable.Length;

    /// <summary>Updates each point's excess, until no backup would move it by more than the tolerance.</summary>
    public void Solve(double[] excess, double tolerance)
    {
        long steps = 30L * points.Sum(point => point.Outcomes.Length);
        for (int sweep = 0; !IsSlow && sweep <= MostSweeps; sweep++)
        {
            bool choosing = sweep % SweepsPerChoice == 0;
            double[] changes = Residuals(excess, choosing, steps);
            SpanMath.AddScaled(changes, Damping, excess);
            if (choosing && (changes.Max(Math.Abs) < tolerance || (workers.IsStopped && sweep >= 24)))
            {
                return;
            }
        }

        IsSlow = true;
        for (int policy = 0; policy < MostPolicies; policy++)
        {
            double[] changes = Residuals(excess, choosing: true, steps);
            if (changes.Max(Math.Abs) < tolerance || (workers.IsStopped && policy >= 4))
            {
                return;
            }

            // The first policies are soon replaced, so they are not evaluated to the last digit.
            double[] step = Equation().Solve(changes, Math.Max(tolerance / 2, changes.Max(Math.Abs) / 1000));
            SpanMath.AddScaled(step, 1, excess);
        }
    }

    /// <summary>The equations of the policy that makes each point's best choice.</summary>
    public PoissonEquation Equation()
    {
        void AddMoves(BeliefPoint point, List<(int, double)> row) => point.AddBestMoves(row, Corners);

        void AddShares(BeliefPoint point, List<(int, double)> row)
        {
            for (int s = 0; s < point.Belief.States.Length; s++)
            {
                row.Add((problem.Chain.PositionOf(point.Belief.States[s]), point.Belief.Probability(s)));
            }
        }

        SparseMatrix AfterCorners(Action<BeliefPoint, List<(int, double)>> addRow) => new(points.Count, (k, row) =>
            {
                if (k >= Corners)
                {
                    addRow(points[k], row);
                }
            });

        workers.Count(1_000L * points.Count);
        return new PoissonEquation(
            AfterCorners(AddMoves),
            new SparseMatrix(Corners, (k, row) => AddMoves(points[k], row)),
            AfterCorners(AddShares),
            workers
        );
    }

    /// <summary>How far a backup would move each point's excess. It brings the corner costs up to date.</summary>
    private double[] Residuals(double[] excess, bool choosing, long steps)
    {
        double[] costs = new double[points.Count];
        workers.For(points.Count, choosing ? 6 * steps : steps, k =>
            costs[k] = choosing ? points[k].Choose(excess) : points[k].Follow(excess)
        );
        for (int k = 0; k < Corners; k++)
        {
            (CornerCosts[problem.Chain.Reachable[k]], costs[k]) = (costs[k], 0);
        }

        for (int k = Corners; k < points.Count; k++)
        {
            costs[k] -= points[k].Belief.Mean(CornerCosts) + excess[k];
        }

        return costs;
    }
}
