using System.Numerics.Tensors;

namespace AoiiVerified.Model;

/// <summary>
/// MPC's look-ahead, as an expectimin search of the whole tree of actions and observations. It computes Q(b, a) =
/// price(a) + Σ_o T(o | b, a) · [r(b') + V(b')], where b' is the next belief, r its cost and V its least Q.
/// </summary>
/// <remarks>
/// Each instance handles one level of the tree, and owns the instance for the level below. A node is left unnormalised,
/// so its total mass is the probability of reaching it. Its value then already includes the factor T, and nothing is
/// divided. It allocates nothing once built, and is not thread-safe.
/// </remarks>
internal sealed class TreeSearch : Scheduler
{
    private readonly Dynamics dynamics;
    private readonly PredictionTable table;
    private readonly bool isPlain;
    private readonly double[] prices;
    private readonly double leastPrices;
    private readonly NodePrediction prediction;
    private readonly TreeSearch? deeper;
    private readonly ITerminalCost? terminal;
    private readonly SearchNode? child;

    // For each action, and last for the erasure, Σ (Branch.Gain − V) over its branches.
    private readonly double[] gains;
    private readonly double[] values;

    public TreeSearch(Objective objective, int depth, ITerminalCost? terminal = null, double multiplier = 0)
    {
        dynamics = objective.Dynamics;
        table = dynamics.Predictions;
        isPlain = objective.IsPlain;
        this.terminal = terminal;
        RelativePrices paid = new(dynamics, multiplier);
        (prices, leastPrices) = (paid.AboveLeast, depth * paid.Least);
        Node = new SearchNode(dynamics.States, depth + 1);
        prediction = new NodePrediction(objective, depth);
        deeper = depth > 1 ? new TreeSearch(objective, depth - 1, terminal, multiplier) : null;
        child = deeper?.Node ?? (terminal is null ? null : new SearchNode(dynamics.States, 2));
        gains = new double[table.Erasure + 1];
        values = new double[table.Erasure];
    }

    /// <summary>The node that <see cref="Search"/> starts from. The caller fills it.</summary>
    public SearchNode Node { get; }

    /// <summary>Q for each action. The span is overwritten by the next call.</summary>
    public ReadOnlySpan<double> ActionValues(Belief belief)
    {
        Node.Load(belief);
        Search(withErasure: true);
        TensorPrimitives.Add(values, leastPrices, values);
        return values;
    }

    public override int Choose(Belief belief)
    {
        Node.Load(belief);
        Search(withErasure: !dynamics.EqualChannels);
        return TieBreaking.FirstLeast(values);
    }

    /// <summary>Fills <see cref="values"/> for <see cref="Node"/>, and gives the least of them.</summary>
    public double Search(bool withErasure)
    {
        int count = prediction.Predict(Node, withErasure);
        if (child is null && isPlain)
        {
            prediction.AddLeafGains(count, gains);
        }
        else
        {
            for (int position = 0; position < count; )
            {
                Branch branch = prediction.Commit(position, Node);
                gains.At(branch.Action) += branch.Gain - FutureCost(branch);
                position = branch.End;
            }
        }

        prediction.Clear(count);
        return FillValues();
    }

    /// <summary>
    /// The value V after a branch: a search of the level below, or else the terminal cost, or else 0.
    /// </summary>
    private double FutureCost(Branch branch)
    {
        if (child is null)
        {
            return 0;
        }

        prediction.Extract(branch, child);
        return deeper?.Search(withErasure: true) ?? terminal!.Evaluate(child);
    }

    // Turns the gains into action values, zeroes them for the next node, and returns the least value. With no reset,
    // the plain AoII of the next slot would be Σ u_1 whatever is pulled, so that is the baseline for its gains.
    private double FillValues()
    {
        (double mass, double age) = Node.Totals();
        double uncorrected = isPlain ? age : 0;
        double erased = gains.At(table.Erasure);
        double least = double.PositiveInfinity;
        gains.At(table.Erasure) = 0;
        for (int action = 0; action < values.Length; action++)
        {
            double success = dynamics.Success.At(action);
            values[action] =
                (prices.At(action) * mass) + uncorrected - (success * gains.At(action)) - ((1 - success) * erased);
            least = double.MinNative(least, values[action]);
            gains.At(action) = 0;
        }

        return least;
    }
}
