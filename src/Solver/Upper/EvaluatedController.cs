namespace AoiiVerified.Solver;

/// <summary>
/// A controller with its policy evaluation: each node's α-vector, and the long-run distribution of state and age at
/// each node.
/// </summary>
internal sealed class EvaluatedController
{
    /// <summary>
    /// Each iteration takes only this share of its step, so that it also converges on a periodic chain.
    /// </summary>
    private const double Damping = 0.9;

    /// <summary>
    /// The weight given to the transient states. It is not 0, so that the controller also tracks the first slots well.
    /// </summary>
    private const double Transient = 1e-4;

    private readonly BeliefMdp problem;
    private readonly WorkPool workers;
    private readonly double[][] visits;

    /// <summary>Keeps the nodes that can follow the start.</summary>
    /// <param name="problem">The problem.</param>
    /// <param name="workers">The threads.</param>
    /// <param name="graph">The controller.</param>
    /// <param name="earlier">The controller that it was edited from, whose values start the iteration.</param>
    public EvaluatedController(BeliefMdp problem, WorkPool workers, PolicyGraph graph, EvaluatedController? earlier)
    {
        (this.problem, this.workers) = (problem, workers);
        bool[][] reached = ClosedLoop.Reach(problem, graph.Nodes, graph.Start);
        int[] kept =
        [
            .. Enumerable
                .Range(0, graph.Nodes.Length)
                .Where(n => n == graph.Start || Array.Exists(reached, row => row[n])),
        ];
        (Nodes, Start) = graph.Keep(kept);
        Reached = Array.ConvertAll(reached, row => Array.ConvertAll(kept, n => row[n]));
        Loop = new ClosedLoop(problem, Nodes, workers);
        (Values, visits) = (SpanMath.Matrix(problem.Cells, kept.Length), SpanMath.Matrix(problem.Cells, kept.Length));
        workers.For(problem.Cells, 8 * Loop.Steps, cell =>
        {
            for (int n = 0; n < kept.Length; n++)
            {
                int origin = graph.Origins[kept[n]];
                Values[cell][n] = earlier?.Values[cell][origin] ?? 0;
                if (Reached[cell / problem.Layers][n])
                {
                    visits[cell][n] = 1e-12 + (origin == kept[n] ? earlier?.visits[cell][origin] ?? 0 : 0);
                }
            }
        });
        CountVisits(earlier is null ? 60 : 20);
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

    public PolicyNode[] Nodes { get; }

    public int Start { get; }

    public ClosedLoop Loop { get; }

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

    /// <summary>
    /// The mean cost. If the values have not converged, it is the higher bound that they could certify.
    /// </summary>
    public double Score { get; private set; }

    /// <summary>The most sweeps worth spending on values that settle slowly or not at all.</summary>
    public int MostSweeps => (int)Math.Clamp(50_000_000 / Loop.Steps, 120 + (2 * problem.Layers), 20_000);

    /// <summary>The long-run share of slots at a node, by state and age.</summary>
    public Belief BeliefAt(int node) => Belief.FromCells(Array.ConvertAll(visits, row => row[node]), problem.Layers);

    /// <summary>Relative value iteration, until no pair that can occur moves by more than the tolerance.</summary>
    /// <param name="tolerance">In cost.</param>
    /// <param name="scale">About the mean cost.</param>
    public void Evaluate(double tolerance, double scale)
    {
        double[][] next = SpanMath.Matrix(problem.Cells, Nodes.Length);
        int[] reference = [.. Enumerable.Range(0, problem.States).Select(MostVisitedNode)];
        (double Cost, double Mean, double Change)[] states = new (double, double, double)[problem.States];
        double worst = double.PositiveInfinity;

        // The age layers are inflated a little, so that after rounding each is still at least its own backup.
        double inflation = Math.Min(2e-5, 0.1 * tolerance / (scale + tolerance));
        for (int sweep = 0; sweep < MostSweeps && worst > tolerance && !(workers.IsStopped && sweep > 40); sweep++)
        {
            Loop.Backup(Values, next);
            workers.For(problem.States, Loop.Steps / 3, state =>
                states[state] = Update(state, reference[state], next, inflation)
            );
            worst = states.Max(state => state.Change);
        }

        double WorstClassMean(double[] costs) => problem.Chain.Means(costs).Max();
        StateCosts = Array.ConvertAll(states, state => state.Cost);
        Score = Math.Max(
            WorstClassMean(Array.ConvertAll(states, state => state.Mean)),
            WorstClassMean(StateCosts) + worst - (3 * tolerance)
        );
    }

    private (double Cost, double Mean, double Change) Update(
        int state,
        int reference,
        double[][] next,
        double inflation
    )
    {
        int first = state * problem.Layers;
        (double[] own, double[] backed, double[] met) = (Values[first], next[first], visits[first]);
        bool[] reached = Reached[state];
        (double cost, double largest, double mean, double mass) = (backed[reference] - own[reference], 0, 0, 1e-300);
        for (int n = 0; n < own.Length; n++)
        {
            double change = backed[n] - own[n] - cost;
            own[n] += Damping * change;
            (mean, mass) = (mean + (met[n] * change), mass + met[n]);
            largest = double.MaxNative(largest, reached[n] ? Math.Abs(change) : 0);
        }

        for (int cell = first + 1; cell < first + problem.Layers; cell++)
        {
            (own, backed) = (Values[cell], next[cell]);
            for (int n = 0; n < own.Length; n++)
            {
                double raised = backed[n] * (1 + inflation);
                largest = double.MaxNative(largest, reached[n] ? Math.Abs(raised - own[n]) : 0);
                own[n] = raised;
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

    private int MostVisitedNode(int state)
    {
        double[] met = visits[state * problem.Layers];
        return Enumerable.Range(0, met.Length).MaxBy(n => Reached[state][n] ? met[n] : -1);
    }

    /// <summary>
    /// Finds the long-run distribution by power iteration. Each sweep is rescaled to the source's stationary
    /// distribution, which a slow source would otherwise take many sweeps to reach.
    /// </summary>
    private void CountVisits(int sweeps)
    {
        (double[][] known, double[][] next) = (
            SpanMath.Matrix(problem.Cells, Nodes.Length),
            SpanMath.Matrix(problem.Cells, Nodes.Length)
        );
        sweeps = (int)Math.Clamp(2_000_000 / Loop.Steps, sweeps + problem.Layers, 1_000);
        for (int sweep = 0; sweep <= sweeps; sweep++)
        {
            workers.For(problem.States, Loop.Steps / 4, state =>
            {
                int first = state * problem.Layers;
                double share = problem.Chain.Stationary[state] is > 0 and var own ? own : Transient / problem.States;
                double mass = 1e-300;
                for (int n = 0; n < Nodes.Length; n++)
                {
                    mass += next[first][n] + ((1 - Damping) * visits[first][n]);
                }

                for (int cell = first; cell < first + problem.Layers; cell++)
                {
                    SpanMath.AddScaled(visits[cell], 1 - Damping, next[cell]);
                    Array.Clear(visits[cell]);
                    SpanMath.AddScaled(next[cell], share / mass, visits[cell]);
                    visits[cell].CopyTo(known[cell], 0);
                }
            });
            Loop.Advance(known, next);
        }
    }
}
