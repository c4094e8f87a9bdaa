namespace AoiiVerified.Solver;

/// <summary>A controller under study: the belief that reaches each node, and each node's cost to come.</summary>
internal sealed class Plan
{
    private const double Damping = 0.9;

    /// <summary>
    /// The weight of a state that the source leaves for good, so that the first slots are tracked too.
    /// </summary>
    private const double Transient = 1e-4;

    private readonly Problem problem;
    private readonly Workers workers;
    private readonly double[][] visits;

    /// <summary>Keeps the nodes that can follow the start.</summary>
    /// <param name="problem">The problem.</param>
    /// <param name="workers">The threads.</param>
    /// <param name="draft">The controller.</param>
    /// <param name="earlier">A plan to take first values from, for each node from its origin.</param>
    public Plan(Problem problem, Workers workers, Draft draft, Plan? earlier)
    {
        (this.problem, this.workers) = (problem, workers);
        bool[][] reached = ClosedLoop.Reach(problem, draft.Nodes, draft.Start);
        int[] kept =
        [
            .. Enumerable
                .Range(0, draft.Nodes.Length)
                .Where(n => n == draft.Start || Array.Exists(reached, row => row[n])),
        ];
        (Nodes, Start) = draft.Keep(kept);
        Reached = Array.ConvertAll(reached, row => Array.ConvertAll(kept, n => row[n]));
        Loop = new ClosedLoop(problem, Nodes, workers);
        (Values, visits) = (Vectors.Matrix(problem.Cells, kept.Length), Vectors.Matrix(problem.Cells, kept.Length));
        workers.For(problem.Cells, 8 * Loop.Steps, cell =>
        {
            for (int n = 0; n < kept.Length; n++)
            {
                int origin = draft.Origins[kept[n]];
                Values[cell][n] = earlier?.Values[cell][origin] ?? 0;
                if (Reached[cell / problem.Depth][n])
                {
                    visits[cell][n] = 1e-12 + (origin == kept[n] ? earlier?.visits[cell][origin] ?? 0 : 0);
                }
            }
        });
        CountVisits(earlier is null ? 60 : 20);
        if (
            earlier is null
            && !problem.IsListed
            && problem.Chain.Classes.Length == 1
            && Nodes is [var only]
            && only.Estimate == problem.Chain.Likely
        )
        {
            PresumeAges();
        }
    }

    public PolicyNode[] Nodes { get; }

    public int Start { get; }

    public ClosedLoop Loop { get; }

    /// <summary>The pairs that can occur, as [state][node].</summary>
    public bool[][] Reached { get; }

    /// <summary>The cost to come, as [cell][node], less that of the node most often met with the same state.</summary>
    public double[][] Values { get; }

    /// <summary>
    /// What a slot adds to each state's values. Its mean over the source is the controller's mean cost.
    /// </summary>
    public double[] StateCosts { get; private set; } = [];

    /// <summary>The mean cost, or what could be certified if that is clearly more.</summary>
    public double Score { get; private set; }

    /// <summary>The most sweeps worth spending on values that settle slowly or not at all.</summary>
    public int Patience => (int)Math.Clamp(50_000_000 / Loop.Steps, 120 + (2 * problem.Depth), 20_000);

    /// <summary>The long-run share of slots at a node, by state and age.</summary>
    public Belief BeliefAt(int node) => Belief.FromCells(Array.ConvertAll(visits, row => row[node]), problem.Depth);

    /// <summary>Iterates the values until no pair that can occur moves by more than the tolerance.</summary>
    /// <param name="tolerance">In cost.</param>
    /// <param name="scale">About the mean cost.</param>
    public void Evaluate(double tolerance, double scale)
    {
        double[][] next = Vectors.Matrix(problem.Cells, Nodes.Length);
        int[] usual = [.. Enumerable.Range(0, problem.States).Select(Usual)];
        (double Cost, double Mean, double Change)[] states = new (double, double, double)[problem.States];
        double worst = double.PositiveInfinity;

        // The values of age are kept a little high, so that once rounded they still cover their own backups.
        double inflation = Math.Min(2e-5, 0.1 * tolerance / (scale + tolerance));
        for (int sweep = 0; sweep < Patience && worst > tolerance && !(workers.IsStopped && sweep > 40); sweep++)
        {
            Loop.Backup(Values, next);
            workers.For(problem.States, Loop.Steps / 3, state =>
                states[state] = Update(state, usual[state], next, inflation)
            );
            worst = states.Max(state => state.Change);
        }

        double Dearest(double[] costs) => problem.Chain.Means(costs).Max();
        StateCosts = Array.ConvertAll(states, state => state.Cost);
        Score = Math.Max(
            Dearest(Array.ConvertAll(states, state => state.Mean)),
            Dearest(StateCosts) + worst - (3 * tolerance)
        );
    }

    private (double Cost, double Mean, double Change) Update(int state, int usual, double[][] next, double inflation)
    {
        int first = state * problem.Depth;
        (double[] own, double[] backed, double[] met) = (Values[first], next[first], visits[first]);
        bool[] reached = Reached[state];
        (double cost, double largest, double mean, double mass) = (backed[usual] - own[usual], 0, 0, 1e-300);
        for (int n = 0; n < own.Length; n++)
        {
            double change = backed[n] - own[n] - cost;
            own[n] += Damping * change;
            (mean, mass) = (mean + (met[n] * change), mass + met[n]);
            largest = double.MaxNative(largest, reached[n] ? Math.Abs(change) : 0);
        }

        for (int cell = first + 1; cell < first + problem.Depth; cell++)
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

    /// <summary>Starts one fixed guess's values of age from above, since from below they could take for ever.</summary>
    private void PresumeAges()
    {
        double[] slots = problem.Chain.SlotsToLikely();
        double weight =
            1.01 * Enumerable.Range(0, problem.States).Max(state => problem.Weight(state, Nodes[0].Estimate));
        for (int state = 0; state < problem.States; state++)
        {
            double wait = problem.IsDelayed ? problem.Rows[state].Sum(next => next.P * slots[next.To]) : slots[state];
            Values[(state * problem.Depth) + 1][0] = wait < 1e12 ? weight * wait : 0;
        }
    }

    private int Usual(int state)
    {
        double[] met = visits[state * problem.Depth];
        return Enumerable.Range(0, met.Length).MaxBy(n => Reached[state][n] ? met[n] : -1);
    }

    /// <summary>
    /// Each sweep is scaled to the source's stationary distribution, which it would near only slowly.
    /// </summary>
    private void CountVisits(int sweeps)
    {
        (double[][] known, double[][] next) = (
            Vectors.Matrix(problem.Cells, Nodes.Length),
            Vectors.Matrix(problem.Cells, Nodes.Length)
        );
        sweeps = (int)Math.Clamp(2_000_000 / Loop.Steps, sweeps + problem.Depth, 1_000);
        for (int sweep = 0; sweep <= sweeps; sweep++)
        {
            workers.For(problem.States, Loop.Steps / 4, state =>
            {
                int first = state * problem.Depth;
                double share = problem.Chain.Stationary[state] is > 0 and var own ? own : Transient / problem.States;
                double mass = 1e-300;
                for (int n = 0; n < Nodes.Length; n++)
                {
                    mass += next[first][n] + ((1 - Damping) * visits[first][n]);
                }

                for (int cell = first; cell < first + problem.Depth; cell++)
                {
                    Vectors.AddScaled(visits[cell], 1 - Damping, next[cell]);
                    Array.Clear(visits[cell]);
                    Vectors.AddScaled(next[cell], share / mass, visits[cell]);
                    visits[cell].CopyTo(known[cell], 0);
                }
            });
            Loop.Advance(known, next);
        }
    }
}
