namespace AoiiVerified.Solver;

/// <summary>
/// What a solution's controller does in the long run. These are computed in doubles, and are not certified.
/// </summary>
public sealed class ControllerMeans
{
    private ControllerMeans(double penalty, double price, Dictionary<string, double> pullRates) =>
        (Penalty, Price, PullRates) = (penalty, price, pullRates);

    /// <summary>The mean AoII, or the mean penalty if the scenario has one, with no cap on the age.</summary>
    public double Penalty { get; }

    /// <summary>The mean price paid in a slot.</summary>
    public double Price { get; }

    /// <summary>The share of the slots in which the estimate is wrong.</summary>
    public double WrongShare { get; private init; }

    /// <summary>The share of the slots in which the estimate changes.</summary>
    public double ChangeShare { get; private init; }

    /// <summary>For each sensor by name, and for idling if that is allowed, its share of the slots.</summary>
    public IReadOnlyDictionary<string, double> PullRates { get; }

    /// <summary>
    /// Computes the means from the stationary distribution of the controller and the source together.
    /// </summary>
    /// <returns>
    /// Null if they depend on how a run begins, as when the source can end in several closed classes, or if the
    /// computation does not converge.
    /// </returns>
    /// <exception cref="InputException">The scenario is past the solver's limits.</exception>
    public static ControllerMeans? Of(Solution solution) => Of(solution.Controller);

    /// <inheritdoc cref="Of(Solution)"/>
    public static ControllerMeans? Of(Controller table)
    {
        SolverLimits.Require(table.Scenario);
        BeliefMdp problem = new(table.Scenario);
        Limits.Require(table.Count, problem.MostNodes, "nodes to evaluate", "use fewer nodes");
        EvaluatedController controller = EvaluatedController.Of(problem, table, Environment.ProcessorCount);
        if (!controller.Visits.Settle())
        {
            return null;
        }

        (double penalty, double wrong, double changes, double[] rates) = (0, 0, 0, new double[problem.Actions.Length]);
        foreach ((int n, PolicyNode node) in controller.Nodes.Index())
        {
            Belief belief = controller.Visits.BeliefAt(n);
            if (belief.Mass > 0)
            {
                Belief now = problem.AtEstimate(belief);
                Belief read = problem.AtPull(now, [node.Estimate]);
                rates[node.Action] += belief.Mass;
                penalty += problem.Penalty(now, node.Estimate);
                wrong += now.States.Select((state, s) => state == node.Estimate ? 0 : now.Probability(s)).Sum();
                changes += problem
                    .Observations(read, node.Action)
                    .Where(seen => controller.Nodes[node.After(seen)].Estimate != node.Estimate)
                    .Sum(seen =>
                        problem.Actions[node.Action].Channel(seen)
                        * problem.Condition(read, new(node.Action, seen)).Mass
                    );
            }
        }

        return new ControllerMeans(
            penalty,
            rates.Zip(problem.Actions, (rate, action) => rate * action.Price).Sum(),
            table.Scenario.Actions.Zip(rates).ToDictionary(at => at.First.Name, at => at.Second)
        )
        {
            WrongShare = wrong,
            ChangeShare = changes,
        };
    }
}
