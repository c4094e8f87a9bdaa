namespace AoiiVerified.Solver;

/// <summary>
/// Policy evaluation by solving the linear equations, for a controller whose closed loop mixes too slowly for
/// iteration. The vertex of a node and a state is state × nodes + node.
/// </summary>
internal sealed class LinearEvaluation(BeliefMdp problem, PolicyNode[] nodes, ClosedLoop loop, WorkPool workers)
{
    private PoissonEquation? whileWrong;

    /// <summary>The chain that stops as soon as the estimate is right, and so carries the age.</summary>
    private PoissonEquation WhileWrong =>
        whileWrong ??= new PoissonEquation(
            new SparseMatrix(Vertices, (vertex, row) => AddMoves(vertex, row, onlyWrong: true)),
            workers
        );

    private int Vertices => problem.States * nodes.Length;

    public static bool Fits(BeliefMdp problem, ClosedLoop loop, int nodes) =>
        (long)problem.States * nodes <= PoissonEquation.MostVertices && loop.Moves <= PoissonEquation.MostMoves;

    /// <summary>Moves the values to the solution of their equations.</summary>
    /// <param name="values">The α-vectors, as [cell][node].</param>
    /// <param name="reference">For each state, the node whose value in layer 0 stays as it is.</param>
    /// <param name="markup">The share by which the penalty in the age layers is raised.</param>
    /// <param name="tolerance">The residual that may remain.</param>
    public void SolveValues(double[][] values, int[] reference, double markup, double tolerance)
    {
        double[][] next = SpanMath.Matrix(problem.Cells, nodes.Length);
        if (!problem.HasAgeList)
        {
            loop.Backup(values, next, markup);
            Add(WhileWrong.Solve(Difference(next, values, 1), Math.Min(tolerance, markup) / 10), values, 1);
        }

        loop.Backup(values, next, markup);
        double[] residual = Difference(next, values, 0);
        for (int state = 0; state < problem.States; state++)
        {
            Span<double> own = residual.AsSpan(state * nodes.Length, nodes.Length);
            double perSlot = own[reference[state]];
            foreach (ref double entry in own)
            {
                entry -= perSlot;
            }
        }

        Add(Relative(reference).Solve(residual, tolerance / 4), values, 0);
    }

    /// <summary>Sets the long-run distribution of node, state and age, as [cell][node].</summary>
    /// <param name="visits">The distribution. Its sum for each state is kept.</param>
    /// <param name="reference">For each state, a node that often occurs with it.</param>
    public void SolveVisits(double[][] visits, int[] reference)
    {
        double[] totals =
        [
            .. Enumerable.Range(0, problem.States).Select(state => visits[state * problem.Layers].Sum()),
        ];
        double[] shares = Relative(reference).Stationary(totals);
        for (int state = 0; state < problem.States; state++)
        {
            double[] own = visits[state * problem.Layers];
            shares.AsSpan(state * nodes.Length, nodes.Length).CopyTo(own);
            own[reference[state]] = Math.Max(totals[state] - own.Sum(), 0);
            shares[(state * nodes.Length) + reference[state]] = own[reference[state]];
        }

        if (!problem.HasAgeList)
        {
            // The age moment m solves m = Qᵀ(m + π), where Q has only the moves with a wrong estimate.
            double[] total = WhileWrong.Transposed().Solve(shares, 1e-10);
            for (int vertex = 0; vertex < Vertices; vertex++)
            {
                double age = Math.Max(total[vertex] - shares[vertex], 0);
                visits[(vertex / nodes.Length * problem.Layers) + 1][vertex % nodes.Length] = age;
            }
        }
    }

    private PoissonEquation Relative(int[] reference)
    {
        bool IsReference(int vertex) => reference[vertex / nodes.Length] == vertex % nodes.Length;

        void AddRow(int vertex, List<(int Column, double Value)> row)
        {
            int first = row.Count;
            AddMoves(vertex, row, onlyWrong: false);
            for (int k = row.Count - 1; k >= first; k--)
            {
                if (IsReference(row[k].Column))
                {
                    row.RemoveAt(k);
                }
            }
        }

        SparseMatrix ButReferences(Action<int, List<(int, double)>> addRow) => new(Vertices, (vertex, row) =>
            {
                if (!IsReference(vertex))
                {
                    addRow(vertex, row);
                }
            });

        return new PoissonEquation(
            ButReferences(AddRow),
            new SparseMatrix(problem.States, (state, row) => AddRow((state * nodes.Length) + reference[state], row)),
            ButReferences((vertex, row) => row.Add((vertex / nodes.Length, 1))),
            workers
        );
    }

    private void AddMoves(int vertex, List<(int, double)> row, bool onlyWrong)
    {
        (int state, PolicyNode node) = (vertex / nodes.Length, nodes[vertex % nodes.Length]);
        PomdpAction action = problem.Actions[node.Action];
        foreach ((int to, double chance) in problem.Rows[state])
        {
            if (onlyWrong && node.Estimate == (problem.IsDelayed ? to : state))
            {
                continue;
            }

            foreach ((int reading, double likelihood) in action.Likelihoods[to])
            {
                row.Add(((to * nodes.Length) + node.Next[reading], chance * action.Success * likelihood));
            }

            if (action.Erasure > 0)
            {
                row.Add(((to * nodes.Length) + node.Erased, chance * action.Erasure));
            }
        }
    }

    private double[] Difference(double[][] first, double[][] second, int layer)
    {
        double[] difference = new double[Vertices];
        for (int state = 0; state < problem.States; state++)
        {
            Span<double> own = difference.AsSpan(state * nodes.Length, nodes.Length);
            first[(state * problem.Layers) + layer].CopyTo(own);
            SpanMath.AddScaled(second[(state * problem.Layers) + layer], -1, own);
        }

        return difference;
    }

    private void Add(double[] change, double[][] values, int layer)
    {
        for (int state = 0; state < problem.States; state++)
        {
            ReadOnlySpan<double> own = change.AsSpan(state * nodes.Length, nodes.Length);
            SpanMath.AddScaled(own, 1, values[(state * problem.Layers) + layer]);
        }
    }
}
