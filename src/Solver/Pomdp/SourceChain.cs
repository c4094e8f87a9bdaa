namespace AoiiVerified.Solver;

/// <summary>
/// The source's Markov chain, which no policy can affect. Part of every value function depends only on the source's
/// state. That part is solved for directly, by state elimination, so that value iteration need not wait for a slow
/// source to mix.
/// </summary>
internal sealed class SourceChain
{
    private readonly (int To, double P)[][] rows;

    // The reachable states, in order of elimination. One state of each closed class comes last, and is kept.
    private readonly int[] order;
    private readonly StateElimination elimination;

    public SourceChain(Scenario scenario, (int To, double P)[][] rows)
    {
        this.rows = rows;
        ChainGraph graph = new(scenario);
        Reachable = [.. graph.Distances(scenario.InitialIndex).Keys.Order()];
        Classes = Array.FindAll(graph.ClosedClasses(), members => Reachable.Contains(members[0]));

        // A likely state is kept, as the others' probabilities are found as multiples of its own.
        double[] rough = RoughLimit();
        int[] kept = Array.ConvertAll(Classes, members => members.MaxBy(state => rough[state]));
        order = [.. Reachable.Except(kept), .. kept];
        Dictionary<int, int> position = order.Index().ToDictionary(at => at.Item, at => at.Index);
        elimination = new StateElimination(
            [.. order.SelectMany(state => rows[state].Select(next => (position[state], position[next.To], next.P)))],
            order.Length,
            kept.Length
        );
        Stationary = Normalised(Unnormalised() is var exact && double.IsFinite(exact.Sum()) ? exact : rough);
    }

    /// <summary>The states that can follow the start.</summary>
    public int[] Reachable { get; }

    /// <summary>The closed classes among them.</summary>
    public int[][] Classes { get; }

    /// <summary>For each state, its probability in the stationary distribution of its closed class, or 0.</summary>
    public double[] Stationary { get; }

    /// <summary>A state that the source is often in.</summary>
    public int Likely => order[^1];

    /// <summary>The position of a state among the reachable ones, which is also that of its corner point.</summary>
    public int PositionOf(int state) => Reachable.Length == rows.Length ? state : Array.BinarySearch(Reachable, state);

    /// <summary>The long-run mean of a cost by state, in each closed class.</summary>
    public double[] Means(double[] cost) =>
        Array.ConvertAll(Classes, members => members.Sum(state => Stationary[state] * cost[state]));

    /// <summary>
    /// Solves Poisson's equation, cost + Pc − c = g, for the potential c. In a closed class g is that class's mean
    /// cost, and in the transient states it is <paramref name="mean"/>.
    /// </summary>
    public double[] Potential(double[] cost, double mean)
    {
        double[] level = [.. cost.Select(_ => mean)];
        foreach ((int[] members, double own) in Classes.Zip(Means(cost)))
        {
            Array.ForEach(members, state => level[state] = own);
        }

        return Accrued(state => cost[state] - level[state]);
    }

    /// <summary>
    /// With one closed class, the mean slots from each state until the source is in <see cref="Likely"/>.
    /// </summary>
    public double[] SlotsToLikely() => Accrued(_ => 1);

    /// <summary>The expected change of a potential c in one slot, Pc − c.</summary>
    public double[] Drift(double[] potential) =>
        [.. rows.Select((row, state) => row.Sum(next => next.P * (potential[next.To] - potential[state])))];

    /// <summary>From each state, the expected sum of a cost per slot until a kept state is reached.</summary>
    private double[] Accrued(Func<int, double> cost)
    {
        double[] byState = new double[rows.Length];
        foreach ((int state, double total) in order.Zip(elimination.CostsUntilKept(order.Select(cost))))
        {
            byState[state] = total;
        }

        return byState;
    }

    /// <summary>A rough stationary distribution, not normalised, from a few steps of the lazy chain.</summary>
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

    private double[] Unnormalised()
    {
        double[] mass = new double[rows.Length];
        for (int k = order.Length - 1; k >= 0; k--)
        {
            mass[order[k]] =
                k >= order.Length - Classes.Length
                    ? 1
                    : elimination.Inflows(k).Sum(term => mass[order[term.Later]] * term.Slots);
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
