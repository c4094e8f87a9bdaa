namespace AoiiVerified.Solver;

/// <summary>The stationary distribution of a controller's node together with the source's state and the age.</summary>
/// <param name="problem">The problem.</param>
/// <param name="nodes">The controller's nodes.</param>
/// <param name="loop">The controller and the source as one chain.</param>
/// <param name="reached">The pairs that can occur, as [state][node].</param>
/// <param name="workers">The threads.</param>
internal sealed class NodeOccupancy(
    BeliefMdp problem,
    PolicyNode[] nodes,
    ClosedLoop loop,
    bool[][] reached,
    WorkPool workers
)
{
    /// <summary>
    /// Each sweep keeps this share of the old distribution, so that it also converges on a periodic chain.
    /// </summary>
    private const double Kept = 0.1;

    /// <summary>The most work that <see cref="Settle"/> may take, which is about half a minute.</summary>
    private const long MostWork = 30_000_000_000;

    // The weight given to the transient states. While a controller is being improved it is not 0, so that the first
    // slots are tracked well too.
    private double transient = 1e-4;

    /// <summary>The long-run share of slots, as [cell][node].</summary>
    public double[][] Cells { get; } = SpanMath.Matrix(problem.Cells, nodes.Length);

    /// <summary>The long-run share of slots at a node, by state and age.</summary>
    public Belief BeliefAt(int node) =>
        Belief.FromCells(
            Array.ConvertAll(Cells, row => row[node]),
            problem.Layers,
            held: problem.HeldAfter(nodes[node].Estimate)
        );

    /// <summary>For each state, the node that is most often met with it.</summary>
    public int[] MostVisited() =>
        [
            .. reached.Select(
                (possible, state) =>
                    Enumerable.Range(0, nodes.Length).MaxBy(n => possible[n] ? Cells[state * problem.Layers][n] : -1)
            ),
        ];

    /// <summary>Power iteration, for this many sweeps or for more if they are cheap.</summary>
    public void Iterate(int sweeps) => Advance((int)Math.Clamp(200_000 / loop.Steps, sweeps + problem.Layers, 400));

    /// <summary>
    /// Carries the distribution forward by about this many slots. After each it is rescaled to the source's stationary
    /// distribution, which a slow source would otherwise take many slots to reach.
    /// </summary>
    public void Advance(int sweeps)
    {
        double[][] known = SpanMath.Matrix(problem.Cells, nodes.Length);
        double[][] next = SpanMath.Matrix(problem.Cells, nodes.Length);
        for (int sweep = 0; sweep <= sweeps; sweep++)
        {
            workers.For(problem.States, loop.Steps / 4, state =>
            {
                int first = state * problem.Layers;
                double share = problem.Chain.Stationary[state] is > 0 and var own ? own : transient / problem.States;
                double mass = 1e-300;
                for (int n = 0; n < nodes.Length; n++)
                {
                    mass += next[first][n] + (Kept * Cells[first][n]);
                }

                for (int cell = first; cell < first + problem.Layers; cell++)
                {
                    SpanMath.AddScaled(Cells[cell], Kept, next[cell]);
                    Array.Clear(Cells[cell]);
                    SpanMath.AddScaled(next[cell], share / mass, Cells[cell]);
                    Cells[cell].CopyTo(known[cell], 0);
                }
            });
            loop.Advance(known, next);
        }
    }

    /// <summary>Solves the balance equations, for a chain that mixes too slowly for iteration.</summary>
    public void Solve(LinearEvaluation linear)
    {
        linear.SolveVisits(Cells, MostVisited());

        // A few more sweeps restore the digits of the rarest pairs, and fill the layers of an age list.
        Iterate(4);
    }

    /// <summary>
    /// Brings the distribution to about six digits. False if that fails, or if there are several closed classes of
    /// pairs, whose weights would depend on the start.
    /// </summary>
    public bool Settle()
    {
        transient = 0;
        for (int attempt = 0; attempt < 200 && workers.Work < MostWork; attempt++)
        {
            if (attempt < 3 && LinearEvaluation.Fits(problem, loop, nodes.Length))
            {
                Solve(new LinearEvaluation(problem, nodes, loop, workers));
            }

            double[][] before = Array.ConvertAll(Cells, row => row.ToArray());
            Iterate(16);
            double change = Cells.Zip(before).Sum(rows => rows.First.Zip(rows.Second, (a, b) => Math.Abs(a - b)).Sum());
            if (change < 1e-6 * Cells.Sum(row => row.Sum()))
            {
                return IsOneClass();
            }
        }

        return false;
    }

    /// <summary>Whether every pair that can occur can lead to the most visited one.</summary>
    private bool IsOneClass()
    {
        bool[][] leads = loop.LeadingTo(MostVisited()[problem.Chain.Likely], problem.Chain.Likely);
        return reached.Zip(leads).All(rows => rows.First.Zip(rows.Second).All(pair => !pair.First || pair.Second));
    }
}
