namespace AoiiVerified.Solver;

/// <summary>
/// The linear equations of policy evaluation, for a chain that mixes too slowly for value iteration. A policy that
/// waits 300 slots between pulls is nearly periodic, and value iteration would need about 300² sweeps.
/// </summary>
/// <remarks>
/// The chain's states are called vertices here, to tell them from the source's states. Each source state has one
/// reference vertex, whose relative value is 0. With Q for the moves between the other vertices, R for the moves from
/// the references to them, and B for each vertex's probabilities of the source states, relative values solve
/// (I − Q + BR) x = r. The stationary distribution solves the transposed system. Both are solved by GMRES. The
/// preconditioner is one Gauss-Seidel sweep against the direction of the likely moves, which crosses a whole wait.
/// </remarks>
internal sealed class PoissonEquation
{
    /// <summary>The most non-zero moves, and the most vertices, that memory allows.</summary>
    public const int MostMoves = 8_000_000;
    public const int MostVertices = 250_000;

    /// <summary>Added to the diagonal, so that a chain with a class that is never left still has a solution.</summary>
    private const double Regularisation = 1e-9;

    private const double LikelyMove = 0.1;

    private readonly SparseMatrix moves;
    private readonly SparseMatrix fromReferences;
    private readonly SparseMatrix shares;
    private readonly WorkPool workers;
    private readonly int[] order;

    /// <param name="moves">Q, whose rows and columns for the references are empty.</param>
    /// <param name="fromReferences">R, with a row for each reference.</param>
    /// <param name="shares">B, with a column for each reference. The references' own rows are empty.</param>
    /// <param name="workers">Counts the work.</param>
    public PoissonEquation(SparseMatrix moves, SparseMatrix fromReferences, SparseMatrix shares, WorkPool workers)
        : this(moves, fromReferences, shares, workers, SuccessorsFirst(moves)) { }

    /// <summary>The equations (I − Q) x = r, for the total cost until the chain is absorbed.</summary>
    public PoissonEquation(SparseMatrix moves, WorkPool workers)
        : this(moves, new(0, (_, _) => { }), new(moves.Rows, (_, _) => { }), workers) { }

    private PoissonEquation(
        SparseMatrix moves,
        SparseMatrix fromReferences,
        SparseMatrix shares,
        WorkPool workers,
        int[] order
    ) =>
        (this.moves, this.fromReferences, this.shares, this.workers, this.order) = (
            moves,
            fromReferences,
            shares,
            workers,
            order
        );

    public PoissonEquation Transposed() =>
        new(
            moves.Transposed(moves.Rows),
            shares.Transposed(fromReferences.Rows),
            fromReferences.Transposed(moves.Rows),
            workers,
            [.. Enumerable.Reverse(order)]
        );

    /// <summary>Solves for x, until the norm of the residual is within the tolerance or stops falling.</summary>
    public double[] Solve(double[] right, double tolerance)
    {
        workers.Count(20L * (moves.Entries + moves.Rows));
        return Precondition(Gmres.Solve(vector => Times(Precondition(vector)), right, tolerance));
    }

    /// <summary>
    /// The long-run share of slots at each vertex but the references, given the probability of each source state.
    /// </summary>
    public double[] Stationary(double[] ofStates)
    {
        PoissonEquation balance = Transposed();
        double[] inflow = balance.shares.Times(ofStates);
        return Array.ConvertAll(balance.Solve(inflow, 1e-9), share => Math.Max(share, 0));
    }

    /// <summary>The post-order of a depth-first search along the likely moves.</summary>
    private static int[] SuccessorsFirst(SparseMatrix moves)
    {
        List<int> order = [];
        bool[] seen = new bool[moves.Rows];
        Stack<(int Vertex, bool Leaving)> open = new(Enumerable.Range(0, moves.Rows).Select(vertex => (vertex, false)));
        while (open.TryPop(out (int Vertex, bool Leaving) top))
        {
            if (top.Leaving)
            {
                order.Add(top.Vertex);
            }
            else if (!seen[top.Vertex])
            {
                seen[top.Vertex] = true;
                open.Push((top.Vertex, true));
                foreach ((int next, double chance) in moves[top.Vertex])
                {
                    if (chance >= LikelyMove && !seen[next])
                    {
                        open.Push((next, false));
                    }
                }
            }
        }

        return [.. order];
    }

    private double[] Times(double[] vector)
    {
        workers.Count((3L * (moves.Entries + shares.Entries)) + ((long)Gmres.Restart * moves.Rows / 2));
        (double[] product, double[] perSlot) = (new double[vector.Length], fromReferences.Times(vector));
        for (int k = 0; k < product.Length; k++)
        {
            product[k] = ((1 + Regularisation) * vector[k]) - moves.Dot(k, vector) + shares.Dot(k, perSlot);
        }

        return product;
    }

    /// <summary>One Gauss-Seidel sweep for (I − Q) x = b, from x = 0.</summary>
    private double[] Precondition(double[] right)
    {
        double[] result = new double[right.Length];
        foreach (int vertex in order)
        {
            (double sum, double leaving) = (right[vertex], 1);
            foreach ((int next, double chance) in moves[vertex])
            {
                sum += chance * result[next];
                leaving -= next == vertex ? chance : 0;
            }

            result[vertex] = sum / Math.Max(leaving, 1e-4);
        }

        return result;
    }
}
