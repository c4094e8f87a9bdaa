namespace AoiiVerified.Solver;

/// <summary>
/// A controller with its policy evaluation: each node's α-vector, and the long-run distribution of state and age at
/// each node.
/// </summary>
internal sealed class EvaluatedController
{
    /// <summary>A pull rate that counts as 0.</summary>
    public const double NeverPulls = 1e-7;

    /// <summary>
    /// Each iteration takes only this share of its step, so that it also converges on a periodic chain.
    /// </summary>
    private const double Damping = 0.9;

    // If iteration has not converged after this many sweeps, the linear equations are solved, up to so many times.
    private const int SweepsBeforeSolving = 100;
    private const int MostSolves = 3;

    private readonly BeliefMdp problem;
    private readonly WorkPool workers;

    /// <summary>Keeps the nodes that can follow the start.</summary>
    /// <param name="problem">The problem.</param>
    /// <param name="workers">The threads.</param>
    /// <param name="graph">The controller.</param>
    /// <param name="earlier">The controller that it was edited from, whose values start the iteration.</param>
    public EvaluatedController(BeliefMdp problem, WorkPool workers, PolicyGraph graph, EvaluatedController? earlier)
    {
        (this.problem, this.workers) = (problem, workers);
        bool[][] reached = ClosedLoop.Reach(problem, graph.Nodes, graph.Start);
        int[] kept = graph.Needed(problem, n => n == graph.Start || Array.Exists(reached, row => row[n]));
        ((Nodes, Start), Kept) = (graph.Keep(kept, problem.HoldsLastValue), kept);
        Reached = Array.ConvertAll(reached, row => Array.ConvertAll(kept, n => row[n]));
        Loop = new ClosedLoop(problem, Nodes, workers);
        Values = SpanMath.Matrix(problem.Cells, kept.Length);
        Visits = new NodeOccupancy(problem, Nodes, Loop, Reached, workers);
        workers.For(problem.Cells, 8 * Loop.Steps, cell =>
        {
            for (int n = 0; n < kept.Length; n++)
            {
                int origin = graph.Origins[kept[n]];
                Values[cell][n] = earlier?.Values[cell][origin] ?? 0;
                if (Reached[cell / problem.Layers][n])
                {
                    Visits.Cells[cell][n] = 1e-12 + (origin == kept[n] ? earlier?.Visits.Cells[cell][origin] ?? 0 : 0);
                }
            }
        });
        Visits.Iterate(earlier is null ? 60 : 20);
        if (earlier is { IsSlow: true } && Linear() is { } linear)
        {
            BecomeSlow(linear);
        }

        if (
            earlier is null
            && !problem.HasAgeList
            && problem.Chain.Classes.Length == 1
            && Nodes is [var only]
            && only.Estimate == problem.Chain.Likely
        )
        {
            StartAgesFromAbove();
        }
    }

    /// <summary>A finished controller, with nothing evaluated yet.</summary>
    public static EvaluatedController Of(BeliefMdp problem, Controller table, int threads) =>
        new(problem, new WorkPool(threads, default), PolicyGraph.Of(problem, table.Nodes, table.Start), null);

    public PolicyNode[] Nodes { get; }

    public int Start { get; }

    /// <summary>The position that each node had in the graph that it was made from.</summary>
    public int[] Kept { get; }

    /// <summary>
    /// Whether the closed loop mixes so slowly that its linear equations are solved, and not iterated.
    /// </summary>
    public bool IsSlow { get; private set; }

    public ClosedLoop Loop { get; }

    public NodeOccupancy Visits { get; }

    /// <summary>The pairs that can occur, as [state][node].</summary>
    public bool[][] Reached { get; }

    /// <summary>
    /// The α-vectors, as [cell][node]. Layer 0 is relative to the node that is most often met with the same state.
    /// </summary>
    public double[][] Values { get; }

    /// <summary>
    /// For each state, how much one more slot adds to its values. The mean of this over the source's stationary
    /// distribution is the controller's mean cost.
    /// </summary>
    public double[] StateCosts { get; private set; } = [];

    /// <summary>The mean cost, plus the remaining residual if the values have not converged.</summary>
    public double Score { get; private set; }

    /// <summary>The most sweeps worth spending on values that settle slowly or not at all.</summary>
    public int MostSweeps => (int)Math.Clamp(50_000_000 / Loop.Steps, 120 + (2 * problem.Layers), 20_000);

    /// <summary>The share of the slots with a pull. It is only rough if the linear equations are too large.</summary>
    public double PullRate()
    {
        if (!IsSlow && problem.IsSmall && Linear() is { } linear)
        {
            Visits.Solve(linear);
        }

        double Visited(Func<int, bool> counts) =>
            problem.Chain.Reachable.Sum(state =>
                Visits.Cells[state * problem.Layers].Where((_, node) => counts(node)).Sum()
            );
        return Visited(node => Nodes[node].Action < problem.Scenario.Sensors.Count) / Visited(_ => true);
    }

    /// <summary>The most probable state at each node, or its estimate if that is held or it is never visited.</summary>
    public int[] Modes()
    {
        (int[] modes, double[] most) = (Array.ConvertAll(Nodes, node => node.Estimate), new double[Nodes.Length]);
        for (int state = 0; state < problem.States && !problem.HoldsLastValue; state++)
        {
            double[] met = Visits.Cells[state * problem.Layers];
            for (int n = 0; n < met.Length; n++)
            {
                (modes[n], most[n]) = met[n] > most[n] ? (state, met[n]) : (modes[n], most[n]);
            }
        }

        return modes;
    }

    /// <summary>
    /// Finds the α-vectors, until no pair that can occur moves by more than the tolerance. It uses relative value
    /// iteration, and solves the linear equations if that converges too slowly.
    /// </summary>
    /// <param name="tolerance">In cost.</param>
    /// <param name="scale">About the mean cost.</param>
    /// <param name="everyPair">Whether the pairs that cannot occur under this controller must settle too.</param>
    public void Evaluate(double tolerance, double scale, bool everyPair = false)
    {
        double[][] next = SpanMath.Matrix(problem.Cells, Nodes.Length);
        int[] reference = Visits.MostVisited();
        (double Cost, double Mean, double Change)[] states = new (double, double, double)[problem.States];
        double worst = double.PositiveInfinity;

        // The age layers are marked up a little, so that after rounding each is still at least its own backup.
        double markup = Math.Min(2e-5, 0.1 * tolerance / (scale + tolerance));
        LinearEvaluation? linear = Linear();
        void Iterate(int sweeps)
        {
            double before = worst = double.PositiveInfinity;
            for (int sweep = 0; sweep < sweeps && worst > tolerance && !(workers.IsStopped && sweep > 40); sweep++)
            {
                Loop.Backup(Values, next, markup);
                workers.For(problem.States, Loop.Steps / 3, state =>
                    states[state] = Update(state, reference[state], next, everyPair)
                );
                worst = states.Max(state => state.Change);
                if (sweep % 16 == 0)
                {
                    // If the changes stay this large, the estimate stays wrong for very long after some rare pair. Its
                    // values would not settle in time to be certified.
                    if (
                        linear is null
                        && Nodes.Length > 1
                        && sweep > problem.Layers + 16
                        && worst > Math.Max(scale, before / 2)
                    )
                    {
                        return;
                    }

                    before = worst;
                }
            }
        }

        Iterate(linear is null ? MostSweeps : problem.Layers + (IsSlow ? 1 : SweepsBeforeSolving));
        for (int attempt = 0; linear is not null && worst > tolerance && attempt < MostSolves; attempt++)
        {
            if (!IsSlow)
            {
                BecomeSlow(linear);
                reference = Visits.MostVisited();
            }

            linear.SolveValues(Values, reference, markup, tolerance);
            Iterate(problem.Layers);
        }

        double WorstClassMean(double[] costs) => problem.Chain.Means(costs).Max();
        StateCosts = Array.ConvertAll(states, state => state.Cost);
        Score = Math.Max(
            WorstClassMean(Array.ConvertAll(states, state => state.Mean)),
            WorstClassMean(StateCosts) + worst - (3 * tolerance)
        );
    }

    private LinearEvaluation? Linear() =>
        LinearEvaluation.Fits(problem, Loop, Nodes.Length) ? new LinearEvaluation(problem, Nodes, Loop, workers) : null;

    private void BecomeSlow(LinearEvaluation linear)
    {
        IsSlow = true;
        Visits.Solve(linear);
    }

    private (double Cost, double Mean, double Change) Update(int state, int reference, double[][] next, bool everyPair)
    {
        int first = state * problem.Layers;
        (double[] own, double[] backed, double[] met) = (Values[first], next[first], Visits.Cells[first]);
        bool[] reached =
            everyPair && Array.IndexOf(Reached[state], true) >= 0 ? [.. Nodes.Select(_ => true)] : Reached[state];
        (double cost, double largest, double mean, double mass) = (backed[reference] - own[reference], 0, 0, 1e-300);
        for (int n = 0; n < own.Length; n++)
        {
            double change = backed[n] - own[n] - cost;
            own[n] += Damping * change;
            (mean, mass) = (mean + (met[n] * change), mass + met[n]);
            largest = double.MaxNative(largest, reached[n] ? Math.Abs(change) - (BeliefMdp.Rounding * own[n]) : 0);
        }

        for (int cell = first + 1; cell < first + problem.Layers; cell++)
        {
            (own, backed) = (Values[cell], next[cell]);
            for (int n = 0; n < own.Length; n++)
            {
                largest = double.MaxNative(largest, reached[n] ? Math.Abs(backed[n] - own[n]) : 0);
                own[n] = backed[n];
            }
        }

        return (cost, cost + (mean / mass), largest);
    }

    /// <summary>
    /// For a controller that always gives the same estimate, starts the age layers above their limits, using the mean
    /// time until that estimate is right. On a slow source they would take too long to rise from 0.
    /// </summary>
    private void StartAgesFromAbove()
    {
        double[] slots = problem.Chain.SlotsToLikely();
        double weight =
            1.01 * Enumerable.Range(0, problem.States).Max(state => problem.Weight(state, Nodes[0].Estimate));
        for (int state = 0; state < problem.States; state++)
        {
            double wait = problem.IsDelayed ? problem.Rows[state].Sum(next => next.P * slots[next.To]) : slots[state];
            Values[(state * problem.Layers) + 1][0] = wait < 1e12 ? weight * wait : 0;
        }
    }
}
