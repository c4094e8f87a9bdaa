namespace AoiiVerified.Model;

/// <summary>The policy <c>random</c>, which pulls a sensor uniformly at random.</summary>
internal sealed class RandomRule() : PolicyRule(new PolicyName(PolicyKind.Random).ToString())
{
    public override Scheduler Start(Belief belief, Xoshiro random) => new RandomScheduler(random, 1);

    public override SchedulerFactory UnderBudget(
        PullBudget budget,
        Objective objective,
        int seed,
        CancellationToken cancellation
    ) => (_, random) => new RandomScheduler(random, budget.Share);

    private sealed class RandomScheduler(Xoshiro random, double share) : Scheduler
    {
        // One uniform number u decides both whether to pull and what. If u < share, then u / share is uniform too, and
        // picks the sensor. Otherwise the result is the number of sensors, which is the action of idling.
        public override int Choose(Belief belief) =>
            (int)(Math.Min(random.NextDouble() / share, 1) * belief.Dynamics.Sensors);
    }
}

/// <summary>
/// The policies that take the sensors in turn. <c>round-robin</c> moves on after every pull, and <c>erasure-aware</c>
/// only after a delivery.
/// </summary>
internal sealed class CyclicRule(PolicyName name) : PolicyRule(name.ToString())
{
    public override Scheduler Start(Belief belief, Xoshiro random) =>
        new CyclicScheduler(belief.Dynamics.Sensors, waitsForDelivery: name.Kind == PolicyKind.ErasureAware);

    private sealed class CyclicScheduler(int sensors, bool waitsForDelivery) : Scheduler
    {
        private int turn;

        public override int Choose(Belief belief) => turn;

        public override void Observe(Pull pull) =>
            turn = waitsForDelivery && pull.IsErased ? turn : (turn + 1) % sensors;
    }
}

/// <summary>The policy <c>fixed:NAME</c>, which always pulls one sensor.</summary>
internal sealed class FixedRule(PolicyName name) : PolicyRule(name.ToString())
{
    public override void RequireFits(Objective objective) => name.FixedSensor(objective.Scenario);

    public override Scheduler Start(Belief belief, Xoshiro random) =>
        new FixedScheduler(name.FixedSensor(belief.Objective.Scenario));

    private sealed class FixedScheduler(int sensor) : Scheduler
    {
        public override int Choose(Belief belief) => sensor;
    }
}
