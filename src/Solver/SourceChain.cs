namespace AoiiVerified.Solver;

/// <summary>
/// The source alone, which no policy can affect. Its part of each value is solved for directly, by eliminating states
/// one at a time (Grassmann, Taksar and Heyman), so that iteration need not wait for a slow source to mix.
/// </summary>
internal sealed class SourceChain
{
    private readonly (int To, double P)[][] rows;

    // The states that are eliminated, in order, and then one of each closed class.
    private readonly int[] order;
    private readonly double[][] reduced;
    private readonly double[] leaving;

    public SourceChain((int To, double P)[][] rows, int initial)
    {
        this.rows = rows;
        bool[][] reaches = [.. Enumerable.Range(0, rows.Length).Select(Reach)];
        Reachable = [.. Enumerable.Range(0, rows.Length).Where(state => reaches[initial][state])];
        Classes =
        [
            .. Reachable
                .Where(i => Array.TrueForAll(Reachable, j => !reaches[i][j] || reaches[j][i]))
                .GroupBy(i => Array.IndexOf(reaches[i], true), (_, members) => members.ToArray()),
        ];

        // A likely state is kept, as the others' probabilities are found as multiples of its own.
        double[] rough = RoughLimit();
        int[] kept = Array.ConvertAll(Classes, members => members.MaxBy(state => rough[state]));
        order = [.. Reachable.Except(kept), .. kept];
        leaving = new double[order.Length - kept.Length];
        reduced = Eliminate();
        Stationary = Normalised(Unnormalised() is var exact && double.IsFinite(exact.Sum()) ? exact : rough);
    }

    /// <summary>The states that can follow the start.</summary>
    public int[] Reachable { get; }

    /// <summary>The closed classes among them.</summary>
    public int[][] Classes { get; }

    /// <summary>Each closed class's stationary distribution, side by side.</summary>
    public double[] Stationary { get; }

    /// <summary>A state that the source is often in.</summary>
    public int Likely => order[^1];

    /// <summary>The long-run mean of a cost by state, in each closed class.</summary>
    public double[] Means(double[] cost) =>
        Array.ConvertAll(Classes, members => members.Sum(state => Stationary[state] * cost[state]));

    /// <summary>
    /// Solves cost + Pc − c = the class's mean in each closed class, and <paramref name="mean"/> elsewhere.
    /// </summary>
    public double[] Potential(double[] cost, double mean)
    {
        double[] level = [.. cost.Select(_ => mean)];
        foreach ((int[] members, double own) in Classes.Zip(Means(cost)))
        {
            Array.ForEach(members, state => level[state] = own);
        }

        return Accrued(Array.ConvertAll(order, state => cost[state] - level[state]));
    }

    /// <summary>
    /// With one closed class, the mean slots from each state until the source is in <see cref="Likely"/>.
    /// </summary>
    public double[] SlotsToLikely() => Accrued(Array.ConvertAll(order, _ => 1.0));

    /// <summary>Pc − c.</summary>
    public double[] Drift(double[] potential) =>
        [.. rows.Select((row, state) => row.Sum(next => next.P * (potential[next.To] - potential[state])))];

    /// <summary>
    /// From each state, the sum of a cost until a kept state is met. The costs are in order of elimination.
    /// </summary>
    private double[] Accrued(double[] rest)
    {
        for (int k = 0; k < leaving.Length; k++)
        {
            for (int i = k + 1; i < order.Length; i++)
            {
                rest[i] += reduced[i][k] * rest[k];
            }
        }

        double[] potential = new double[rows.Length];
        for (int k = leaving.Length - 1; k >= 0; k--)
        {
            for (int j = k + 1; j < order.Length; j++)
            {
                rest[k] += reduced[k][j] * potential[order[j]];
            }

            potential[order[k]] = rest[k] / leaving[k];
        }

        return potential;
    }

    private bool[] Reach(int start)
    {
        bool[] seen = new bool[rows.Length];
        seen[start] = true;
        for (Stack<int> open = new([start]); open.TryPop(out int state); )
        {
            foreach ((int to, _) in rows[state])
            {
                if (!seen[to])
                {
                    seen[to] = true;
                    open.Push(to);
                }
            }
        }

        return seen;
    }

    private double[] RoughLimit()
    {
        double[] mass = [.. rows.Select(_ => 1.0)];
        for (int step = 0; step < 2 * rows.Length; step++)
        {
            double[] next = Array.ConvertAll(mass, own => own / 2);
            for (int state = 0; state < rows.Length; state++)
            {
                foreach ((int to, double chance) in rows[state])
                {
                    next[to] += chance * mass[state] / 2;
                }
            }

            mass = next;
        }

        return mass;
    }

    private double[][] Eliminate()
    {
        Dictionary<int, int> position = order.Index().ToDictionary(at => at.Item, at => at.Index);
        double[][] matrix = Vectors.Matrix(order.Length, order.Length);
        foreach ((int i, int state) in order.Index())
        {
            Array.ForEach(rows[state], next => matrix[i][position[next.To]] = next.P);
        }

        for (int k = 0; k < leaving.Length; k++)
        {
            leaving[k] = matrix[k][(k + 1)..].Sum();
            for (int i = k + 1; i < order.Length; i++)
            {
                if (matrix[i][k] > 0)
                {
                    matrix[i][k] /= leaving[k];
                    Vectors.AddScaled(matrix[k].AsSpan(k + 1), matrix[i][k], matrix[i].AsSpan(k + 1));
                }
            }
        }

        return matrix;
    }

    private double[] Unnormalised()
    {
        double[] mass = new double[rows.Length];
        for (int k = order.Length - 1; k >= 0; k--)
        {
            mass[order[k]] =
                k >= leaving.Length
                    ? 1
                    : Enumerable.Range(k + 1, order.Length - k - 1).Sum(i => mass[order[i]] * reduced[i][k]);
        }

        return mass;
    }

    private double[] Normalised(double[] mass)
    {
        double[] result = new double[rows.Length];
        foreach (int[] members in Classes)
        {
            double total = members.Sum(state => mass[state]);
            Array.ForEach(members, state => result[state] = mass[state] / total);
        }

        return result;
    }
}
