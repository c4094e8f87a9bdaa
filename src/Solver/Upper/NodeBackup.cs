namespace AoiiVerified.Solver;

/// <summary>
/// The point-based backup: builds the best node for a belief, choosing its estimate, its action, and for each
/// observation the existing node that should follow.
/// </summary>
internal sealed class NodeBackup(BeliefMdp problem, AlphaVectors alphas)
{
    /// <summary>How many of the cheapest estimates are tried.</summary>
    private const int Guesses = 4;

    /// <summary>The best node for a belief, and what it gains over the node that now handles that belief.</summary>
    public (PolicyNode Node, double Gain) Better(Belief belief, PolicyNode old)
    {
        Belief now = problem.AtEstimate(belief);
        (int[] estimates, double[] penalties) = problem.RankEstimates(now);
        Dictionary<Pull, (int Node, double Value)> shared = [];
        (PolicyNode best, double least) = (old, double.PositiveInfinity);
        double mass = belief.Mass;
        for (int rank = 0; rank < estimates.Length; rank++)
        {
            int estimate = estimates[rank];
            if (rank >= Guesses && estimate != old.Estimate)
            {
                continue;
            }

            Belief read = problem.AtPull(now, [estimate]);
            (int Node, double Value)? erased = null;
            (int Node, double Value) Link(Pull pull)
            {
                Belief successor = problem.Condition(read, pull);
                (int Node, double Value) found = alphas.Best(successor);
                int kept = pull.IsErased || pull.Action == old.Action ? old.After(pull.Reading) : found.Node;
                return alphas.Value(successor, kept) is var value && value <= found.Value ? (kept, value) : found;
            }

            for (int a = 0; a < problem.Actions.Length; a++)
            {
                PomdpAction action = problem.Actions[a];
                int[] next = a == old.Action ? [.. old.Next] : alphas.AfterSurprise(belief, a);
                double cost = penalties[rank] + (action.Price * mass);
                cost += action.Erasure > 0 ? action.Erasure * (erased ??= Link(new Pull(0, Pull.Erased))).Value : 0;
                foreach (int reading in problem.PossibleReadings(read, a))
                {
                    Pull pull = new(a, reading);
                    (next[reading], double value) =
                        problem.ResetAffects(estimate, pull) ? Link(pull)
                        : shared.TryGetValue(pull, out (int, double) known) ? known
                        : shared[pull] = Link(pull);
                    cost += action.Success * value;
                }

                if (cost < least)
                {
                    (best, least) = (new PolicyNode(estimate, a, next, erased?.Node ?? old.Erased), cost);
                }
            }
        }

        return (best, Cost(old, now) - least);
    }

    /// <summary>A node's cost for one slot, plus the values of the nodes that follow.</summary>
    public double Cost(PolicyNode node, Belief now)
    {
        Belief read = problem.AtPull(now, [node.Estimate]);
        PomdpAction action = problem.Actions[node.Action];
        return problem.Penalty(now, node.Estimate)
            + (action.Price * now.Mass)
            + problem
                .Observations(read, node.Action)
                .Sum(o =>
                    action.Channel(o) * alphas.Value(problem.Condition(read, new Pull(node.Action, o)), node.After(o))
                );
    }
}
