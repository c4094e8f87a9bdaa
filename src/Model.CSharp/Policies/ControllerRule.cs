namespace AoiiVerified.Model;

/// <summary>
/// The policy <c>controller</c>, which runs a finite-state controller from the solver. Each node gives an estimate and
/// the sensor to pull, and the observation selects the next node. It never reads the belief.
/// </summary>
/// <param name="table">The controller.</param>
/// <param name="mismatch">Says why it cannot run on a scenario, or gives null.</param>
internal sealed class ControllerRule(Controller table, Func<Scenario, string?> mismatch)
    : SolvedRule(new PolicyName(PolicyKind.Controller, HoldsLastValue: table.HoldsLastValue), mismatch)
{
    public override Scheduler Start(Belief belief, Xoshiro random) => new ControllerScheduler(table, belief, null);

    /// <summary>
    /// The table keeps to its budget only if the source follows its chain. Where it is far over, it waits at its node.
    /// </summary>
    public override SchedulerFactory UnderBudget(
        PullBudget budget,
        Objective objective,
        int seed,
        CancellationToken cancellation
    ) => (belief, _) => new ControllerScheduler(table, belief, budget);

    private sealed class ControllerScheduler(Controller table, Belief tracked, PullBudget? budget) : Scheduler
    {
        private readonly PolicyNode[] nodes = table.Nodes;
        private readonly int idle = tracked.Dynamics.Sensors;

        // Maps each reading's number in this scenario to its number in the solution's. Two scenarios that are otherwise
        // equal may list a noisy sensor's readings in different orders.
        private readonly int[][] solvedReading =
        [
            .. tracked.Objective.Scenario.Sensors.Zip(table.Scenario.Sensors, (own, solved) =>
                Array.ConvertAll(own.Readings, solved.FindReading)
            ),
        ];

        // A monitor may start with another last value than the table does.
        private int node =
            table.HoldsLastValue && table.Nodes[table.Start].Estimate != tracked.Estimate
                ? Math.Max(Array.FindIndex(table.Nodes, own => own.Estimate == tracked.Estimate), 0)
                : table.Start;
        private long slots;
        private long pulls;

        private int Action => budget?.HasRoom(slots + 1, pulls) == false ? idle : nodes[node].Action;

        public override int Choose(Belief belief) => Action;

        public override int? EstimateAfter(Pull pull) =>
            pull.Action != Action
                ? throw new InputException(
                    $"the controller asked for {Named(Action)}, " + $"and has no next node for {Named(pull.Action)}"
                )
            : table.HoldsLastValue ? null
            : nodes[After(pull)].Estimate;

        public override void Observe(Pull pull) =>
            (node, slots, pulls) = (After(pull), slots + 1, pulls + (pull.Action < idle ? 1 : 0));

        private string Named(int action) => Names.Quote(tracked.Objective.Scenario.Actions[action].Name);

        private int After(Pull pull) =>
            pull.Action == nodes[node].Action
                ? nodes[node].After(pull.IsErased ? Pull.Erased : solvedReading[pull.Action][pull.Reading])
                : node;
    }
}
