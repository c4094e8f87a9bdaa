namespace AoiiVerified.Model;

/// <summary>
/// The policy <c>controller</c>, which runs a solution's finite-state controller. Each node gives an estimate and the
/// sensor to pull, and the observation selects the next node. It never reads the belief.
/// </summary>
internal sealed class ControllerRule(Solution solution) : PolicyRule(new PolicyName(PolicyKind.Controller).ToString())
{
    public override bool GivesEstimates => true;

    public override void RequireFits(Objective objective)
    {
        if (SolutionFit.Mismatch(solution, objective.Scenario) is { } reason)
        {
            throw new InputException(reason);
        }
    }

    public override Scheduler Start(Belief belief, Xoshiro random) =>
        new ControllerScheduler(solution, belief.Objective.Scenario);

    private sealed class ControllerScheduler(Solution solution, Scenario scenario) : Scheduler
    {
        private readonly PolicyNode[] nodes = solution.Controller.Nodes;

        // Maps each reading's number in this scenario to its number in the solution's. Two scenarios that are otherwise
        // equal may list a noisy sensor's readings in different orders.
        private readonly int[][] solvedReading =
        [
            .. scenario.Sensors.Zip(solution.Scenario.Sensors, (own, solved) =>
                Array.ConvertAll(own.Readings, solved.FindReading)
            ),
        ];

        private int node = solution.Controller.Start;

        public override int Choose(Belief belief) => nodes[node].Action;

        public override int? EstimateAfter(Pull pull) =>
            pull.Action == nodes[node].Action
                ? nodes[After(pull)].Estimate
                : throw new InputException(
                    $"the controller asked for {Names.Quote(scenario.Actions[nodes[node].Action].Name)}, "
                        + $"and has no next node for {Names.Quote(scenario.Actions[pull.Action].Name)}"
                );

        public override void Observe(Pull pull) => node = After(pull);

        private int After(Pull pull) =>
            nodes[node].After(pull.IsErased ? Pull.Erased : solvedReading[pull.Action][pull.Reading]);
    }
}
