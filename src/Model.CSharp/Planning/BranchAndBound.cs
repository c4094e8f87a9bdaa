namespace AoiiVerified.Model;

/// <summary>
/// The choice of MPC-WTC at depth 2 or more, without the searches that cannot change it. Each action's Q starts as a
/// range, from bounds on V after each reading. Readings are searched, widest range first, until one action is left.
/// Allocates nothing once built; not thread-safe.
/// </summary>
internal sealed class BranchAndBound(Belief like, int depth)
{
    private readonly Dynamics dynamics = like.Dynamics;
    private readonly int cap = like.Cap;
    private readonly Node root = new(like.Dynamics.States, depth + 1);
    private readonly Prediction prediction = new(like.Dynamics.Predictions, depth + 1, like.Estimator);
    private readonly LookAhead deeper = new(like, depth - 1);

    // The range of each Q, less what is the same for all actions.
    private readonly double[] low = new double[like.Dynamics.Price.Length];
    private readonly double[] high = new double[like.Dynamics.Price.Length];

    // Readings by where they start in the prediction, and those not yet searched.
    private readonly Reading[] readings = new Reading[like.Dynamics.Predictions.Owner.Length];
    private readonly PriorityQueue<int, double> widest = new(like.Dynamics.Predictions.Owner.Length);

    /// <summary>How many outcomes have been searched, over all choices.</summary>
    public long Searches { get; private set; }

    public int Choose(Belief belief)
    {
        root.Load(belief);
        int count = prediction.Spread(root, withErasure: !dynamics.EqualChannels);
        Bound(count);
        while (Undecided(out double cutoff) && widest.TryDequeue(out int start, out _))
        {
            (int action, int end, double least, double most) = readings[start];
            if (low[action] <= cutoff)
            {
                double value = Search(start, end);
                Add(action, dynamics.Success[action], value - least, value - most);
            }
        }

        widest.Clear();
        prediction.Clear(count);

        // One action is left, or every one that is left has its exact value.
        return Ties.FirstLeast(high);
    }

    private void Bound(int count)
    {
        dynamics.Surcharge.CopyTo(low.AsSpan());
        dynamics.Surcharge.CopyTo(high.AsSpan());
        for (int start = 0; start < count; )
        {
            (int action, int lane, int end) = prediction.Estimate(start);
            double cleared = prediction.Reset(lane, cap);
            if (action == dynamics.Predictions.Erasure)
            {
                // It bears on every action, so it is always searched.
                double value = Search(start, end) - cleared;
                for (int each = 0; each < low.Length; each++)
                {
                    Add(each, 1 - dynamics.Success[each], value, value);
                }
            }
            else
            {
                (double least, double most) = prediction.Bounds(start, end);
                Add(action, dynamics.Success[action], least - cleared, most - cleared);
                readings[start] = new Reading(action, end, least, most);
                widest.Enqueue(start, least - most);
            }

            start = end;
        }
    }

    private void Add(int action, double chance, double toLow, double toHigh)
    {
        low[action] += chance * toLow;
        high[action] += chance * toHigh;
    }

    /// <summary>Whether several actions may yet be chosen: those whose range starts no higher than the cutoff.</summary>
    private bool Undecided(out double cutoff)
    {
        cutoff = Ties.Cutoff(high);
        int contenders = 0;
        foreach (double value in low)
        {
            contenders += value <= cutoff ? 1 : 0;
        }

        return contenders > 1;
    }

    private double Search(int start, int end)
    {
        Searches++;
        prediction.Extract(start, end, deeper.Node);
        return deeper.Search(withErasure: true);
    }

    /// <summary>One reading of one sensor, with bounds on V after it.</summary>
    private readonly record struct Reading(int Action, int End, double Least, double Most);
}
