using System.Numerics.Tensors;

namespace AoiiVerified.Model;

/// <summary>
/// Q(b, a) = price(a) + Σ_o T(o | b, a) · [r(b') + V(b')], one object for each level of the tree. Nodes are left
/// unnormalised, so probability times cost needs no division. Inside the tree, prices are counted from the least.
/// Allocates nothing once built; not thread-safe.
/// </summary>
internal sealed class LookAhead
{
    private readonly Dynamics dynamics;
    private readonly PredictionTable table;
    private readonly int cap;
    private readonly double leastPrices;
    private readonly Prediction prediction;
    private readonly LookAhead? deeper;
    private readonly ITerminalCost? terminal;
    private readonly Node? child;
    private readonly double[] gains;
    private readonly double[] values;

    /// <summary>Prepares to search from beliefs of the same scenario, estimator and cap as <paramref name="like"/>.</summary>
    public LookAhead(Belief like, int depth, ITerminalCost? terminal = null)
    {
        dynamics = like.Dynamics;
        table = dynamics.Predictions;
        cap = like.Cap;
        this.terminal = terminal;
        leastPrices = depth * dynamics.Price.Min();
        Node = new Node(dynamics.States, depth + 1);
        prediction = new Prediction(table, depth + 1, like.Estimator);
        deeper = depth > 1 ? new LookAhead(like, depth - 1, terminal) : null;
        child = deeper?.Node ?? (terminal is null ? null : new Node(dynamics.States, 2));
        gains = new double[table.Erasure + 1];
        values = new double[table.Erasure];
    }

    /// <summary>Where <see cref="Search"/> starts.</summary>
    public Node Node { get; }

    /// <summary>Q for each action. The span is overwritten by the next call.</summary>
    public ReadOnlySpan<double> ActionValues(Belief belief)
    {
        Node.Load(belief);
        Search(withErasure: true);
        TensorPrimitives.Add(values, leastPrices, values);
        return values;
    }

    public int Choose(Belief belief)
    {
        Node.Load(belief);
        Search(withErasure: !dynamics.EqualChannels);
        return Ties.FirstLeast(values);
    }

    /// <summary>Fills <see cref="values"/> for <see cref="Node"/>, and gives the least of them.</summary>
    public double Search(bool withErasure)
    {
        int count = prediction.Spread(Node, withErasure);
        if (child is null)
        {
            prediction.AddCleared(count, gains);
        }
        else
        {
            for (int position = 0; position < count; )
            {
                (int action, int lane, int end) = prediction.Estimate(position);
                double cleared = prediction.Reset(lane, cap);
                prediction.Extract(position, end, child);
                gains.At(action) += cleared - (deeper?.Search(withErasure: true) ?? terminal!.Weigh(child));
                position = end;
            }
        }

        prediction.Clear(count);
        return Settle();
    }

    // Uncorrected, the next slot would cost Σ u_1 whatever is pulled. An outcome's gain is what its estimate clears
    // from that, less what follows it.
    private double Settle()
    {
        (double mass, double uncorrected) = Node.Totals();
        double erased = gains.At(table.Erasure);
        double least = double.PositiveInfinity;
        gains.At(table.Erasure) = 0;
        for (int action = 0; action < values.Length; action++)
        {
            double success = dynamics.Success.At(action);
            values[action] =
                (dynamics.Surcharge.At(action) * mass)
                + uncorrected
                - (success * gains.At(action))
                - ((1 - success) * erased);
            least = double.MinNative(least, values[action]);
            gains.At(action) = 0;
        }

        return least;
    }
}
