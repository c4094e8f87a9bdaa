namespace AoiiVerified.Model;

/// <summary>
/// The choice of MPC-WTC at depth 2 or more, without the searches that cannot change it. Each action's Q starts as a
/// range, from bounds on V after each reading. Readings are searched, widest range first, until one action is left.
/// Allocates nothing once built; not thread-safe.
/// </summary>
internal sealed class BranchAndBound(Objective objective, int depth, double multiplier = 0) : Scheduler
{
    private readonly Dynamics dynamics = objective.Dynamics;
    private readonly double[] prices = new RelativePrices(objective.Dynamics, multiplier).AboveLeast;
    private readonly SearchNode root = new(objective.Dynamics.States, depth + 1);
    private readonly NodePrediction prediction = new(objective, depth);
    private readonly TreeSearch deeper = new(objective, depth - 1, multiplier: multiplier);

    // On a dense chain, four nodes with one slot left take no longer than one.
    private readonly DenseLeaves? leaves = HasDenseLeaves(objective, depth)
        ? new(objective, new RelativePrices(objective.Dynamics, multiplier).AboveLeast)
        : null;
    private readonly Branch[] batch = new Branch[HasDenseLeaves(objective, depth) ? DenseLeaves.Batch : 1];

    // The range of each Q, less what is the same for all actions.
    private readonly double[] low = new double[objective.Dynamics.Price.Length];
    private readonly double[] high = new double[objective.Dynamics.Price.Length];

    // Readings by where they start in the prediction, and those not yet searched.
    private readonly BoundedBranch[] readings = new BoundedBranch[objective.Dynamics.Predictions.OutcomeOf.Length];
    private readonly ApproximateMaxQueue pending = new(objective.Dynamics.Predictions.OutcomeOf.Length);

    /// <summary>How many readings have been searched, over all choices.</summary>
    public long Searches { get; private set; }

    public override int Choose(Belief belief)
    {
        root.Load(belief);
        int count = prediction.Predict(root, withErasure: !dynamics.EqualChannels);
        Bound(count);
        while (pending.Count > 0 && Undecided(out double cutoff))
        {
            int taken = 0;
            while (taken < batch.Length && pending.TryTake(out int start))
            {
                batch[taken] = readings[start].Branch;
                taken += low[batch[taken].Action] <= cutoff ? 1 : 0;
            }

            Narrow(batch.AsSpan(0, taken));
        }

        pending.Clear();
        prediction.Clear(count);

        // One action is left, or every one that is left has its exact value.
        return TieBreaking.FirstLeast(high);
    }

    private static bool HasDenseLeaves(Objective objective, int depth) =>
        depth == 2 && objective.IsPlain && objective.Dynamics.Predictions.IsDense;

    /// <summary>Replaces the bounds on some readings by their values.</summary>
    private void Narrow(ReadOnlySpan<Branch> branches)
    {
        Vector256<double> values = branches.IsEmpty || leaves is null ? default : leaves.Search(prediction, branches);
        for (int k = 0; k < branches.Length; k++, Searches++)
        {
            (Branch branch, double least, double most) = readings[branches[k].Start];
            double value = leaves is null ? Search(branch) : values[k];
            Add(branch.Action, dynamics.Success[branch.Action], value - least, value - most);
        }
    }

    private void Bound(int count)
    {
        prices.CopyTo(low.AsSpan());
        prices.CopyTo(high.AsSpan());
        for (int start = 0; start < count; )
        {
            Branch branch = prediction.Commit(start, root);
            if (branch.Action == dynamics.Predictions.Erasure)
            {
                // It bears on every action, so it is always searched.
                double value = Search(branch) - branch.Gain;
                for (int each = 0; each < low.Length; each++)
                {
                    Add(each, 1 - dynamics.Success[each], value, value);
                }
            }
            else
            {
                (double least, double most) = prediction.Bounds(branch);
                Add(branch.Action, dynamics.Success[branch.Action], least - branch.Gain, most - branch.Gain);
                readings[start] = new BoundedBranch(branch, least, most);
                pending.Add(start, most - least);
            }

            start = branch.End;
        }
    }

    private void Add(int action, double chance, double toLow, double toHigh)
    {
        low[action] += chance * toLow;
        high[action] += chance * toHigh;
    }

    /// <summary>Whether several actions may yet be chosen: those whose range starts by the cutoff.</summary>
    private bool Undecided(out double cutoff)
    {
        cutoff = TieBreaking.Cutoff(high);
        int contenders = 0;
        foreach (double value in low)
        {
            contenders += value <= cutoff ? 1 : 0;
        }

        return contenders > 1;
    }

    private double Search(Branch branch)
    {
        prediction.Extract(branch, deeper.Node);
        return deeper.Search(withErasure: true);
    }

    /// <summary>One reading of one sensor, with bounds on V after it.</summary>
    private readonly record struct BoundedBranch(Branch Branch, double Least, double Most);
}
