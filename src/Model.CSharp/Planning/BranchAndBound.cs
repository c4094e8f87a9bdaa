namespace AoiiVerified.Model;

/// <summary>
/// Chooses MPC's action, at depth 2 or more and with no terminal cost, by branch and bound at the root of the tree. It
/// makes the choice that <see cref="TreeSearch"/> would, but skips the subtrees that cannot change it.
/// </summary>
/// <remarks>
/// Cheap bounds on the value V after each reading give an interval for each action value Q. The readings' subtrees are
/// then searched, those with the widest bounds first, until only one action can still be the best. It allocates nothing
/// once built, and is not thread-safe.
/// </remarks>
internal sealed class BranchAndBound(Objective objective, int depth, double multiplier = 0) : Scheduler
{
    private readonly Dynamics dynamics = objective.Dynamics;
    private readonly double[] prices = new RelativePrices(objective.Dynamics, multiplier).AboveLeast;
    private readonly SearchNode root = new(objective.Dynamics.States, depth + 1);
    private readonly NodePrediction prediction = new(objective, depth);
    private readonly TreeSearch deeper = new(objective, depth - 1, multiplier: multiplier);

    // On a dense chain at depth 2, subtrees are searched four at a time, which takes no longer than one.
    private readonly DenseLeaves? leaves = HasDenseLeaves(objective, depth)
        ? new(objective, new RelativePrices(objective.Dynamics, multiplier).AboveLeast)
        : null;
    private readonly Branch[] batch = new Branch[HasDenseLeaves(objective, depth) ? DenseLeaves.Batch : 1];

    // The interval of each Q, leaving out terms that are the same for all actions.
    private readonly double[] low = new double[objective.Dynamics.Price.Length];
    private readonly double[] high = new double[objective.Dynamics.Price.Length];

    // Each reading's branch, indexed by its Start, and a queue of those not yet searched.
    private readonly BoundedBranch[] readings = new BoundedBranch[objective.Dynamics.Predictions.OutcomeOf.Length];
    private readonly ApproximateMaxQueue pending = new(objective.Dynamics.Predictions.OutcomeOf.Length);

    /// <summary>The number of subtrees searched so far, from which tests and benchmarks measure the pruning.</summary>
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
                // A reading is dropped from the batch if its action is already ruled out.
                batch[taken] = readings[start].Branch;
                taken += low[batch[taken].Action] <= cutoff ? 1 : 0;
            }

            Narrow(batch.AsSpan(0, taken));
        }

        pending.Clear();
        prediction.Clear(count);

        // Either one action is left, or the intervals of all that are left have closed on their exact values.
        return TieBreaking.FirstLeast(high);
    }

    private static bool HasDenseLeaves(Objective objective, int depth) =>
        depth == 2 && objective.IsPlain && objective.Dynamics.Predictions.IsDense;

    /// <summary>Searches some readings' subtrees, and replaces their bounds by their exact values.</summary>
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

    /// <summary>Sets the first interval of each Q, and queues every reading.</summary>
    private void Bound(int count)
    {
        prices.CopyTo(low.AsSpan());
        prices.CopyTo(high.AsSpan());
        for (int start = 0; start < count; )
        {
            Branch branch = prediction.Commit(start, root);
            if (branch.Action == dynamics.Predictions.Erasure)
            {
                // The erasure is part of every action's value, so its subtree is always searched.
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

    /// <summary>
    /// Whether more than one action can still be chosen. An action is ruled out once its lower bound is above the
    /// cutoff, which is the least upper bound plus the tolerance for ties.
    /// </summary>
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
