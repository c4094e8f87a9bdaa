namespace AoiiVerified.Solver;

/// <summary>Looks one slot ahead from a belief, with the values of a controller's present nodes after that.</summary>
internal sealed class NodeDesigner(Problem problem, NodeFinder finder)
{
    /// <summary>How many of the cheapest estimates are tried.</summary>
    private const int Guesses = 4;

    /// <summary>The best node for a belief, and what it gains over the one that has the belief now.</summary>
    public (PolicyNode Node, double Gain) Better(Belief belief, PolicyNode old)
    {
        Belief now = problem.Now(belief);
        (int[] estimates, double[] penalties) = problem.Ranked(now);
        Dictionary<Pull, (int Node, double Value)> untouched = [];
        (PolicyNode best, double least) = (old, double.PositiveInfinity);
        double mass = belief.Mass;
        for (int rank = 0; rank < estimates.Length; rank++)
        {
            int estimate = estimates[rank];
            if (rank >= Guesses && estimate != old.Estimate)
            {
                continue;
            }

            Belief read = problem.Read(now, [estimate]);
            (int Node, double Value)? erased = null;
            (int Node, double Value) Link(Pull pull)
            {
                Belief successor = problem.Given(read, pull);
                (int Node, double Value) found = finder.Best(successor);
                int kept = pull.IsErased || pull.Action == old.Action ? old.After(pull.Reading) : found.Node;
                return finder.Value(successor, kept) is var value && value <= found.Value ? (kept, value) : found;
            }

            for (int a = 0; a < problem.Actions.Length; a++)
            {
                Act action = problem.Actions[a];
                int[] next = [.. a == old.Action ? old.Next : finder.Restarts[a]];
                double cost = penalties[rank] + (action.Price * mass);
                cost += action.Erasure > 0 ? action.Erasure * (erased ??= Link(new Pull(0, Pull.Erased))).Value : 0;
                foreach (int reading in problem.Possible(read, a))
                {
                    Pull pull = new(a, reading);
                    (next[reading], double value) =
                        problem.Touches(estimate, pull) ? Link(pull)
                        : untouched.TryGetValue(pull, out (int, double) known) ? known
                        : untouched[pull] = Link(pull);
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

    private double Cost(PolicyNode node, Belief now)
    {
        Belief read = problem.Read(now, [node.Estimate]);
        Act action = problem.Actions[node.Action];
        return problem.Owed(now).Select((owed, s) => owed * problem.Weight(now.States[s], node.Estimate)).Sum()
            + (action.Price * now.Mass)
            + problem
                .Observations(read, node.Action)
                .Sum(o =>
                    action.Channel(o) * finder.Value(problem.Given(read, new Pull(node.Action, o)), node.After(o))
                );
    }
}
