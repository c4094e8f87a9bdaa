namespace AoiiVerified.Model;

/// <summary>Settings of an <see cref="AoiiMonitor"/>.</summary>
public sealed record MonitorOptions
{
    /// <summary>
    /// Seeds the random policy, and the trial runs that fit a look-ahead to a budget. The default is 1.
    /// </summary>
    public int Seed { get; init; } = 1;

    /// <summary>Whether to ignore the scenario's cap and let the age grow freely. The default is false.</summary>
    public bool Uncapped { get; init; }

    /// <summary>
    /// The belief and estimate of slot 0, or null to know the scenario's initial state. It needs a capped age.
    /// </summary>
    public TraceStart? Start { get; init; }
}

/// <summary>
/// Tracks a source slot by slot: ask <see cref="NextSensor"/>, pull it, tell <see cref="Observe"/> what arrived, and
/// read <see cref="Estimate"/>. That loop allocates nothing. Not thread-safe.
/// </summary>
public sealed class AoiiMonitor
{
    private readonly Scenario scenario;
    private readonly Scheduler scheduler;
    private int? choice;

    /// <summary>Starts at slot 0. By default the state is then known and the age is 0.</summary>
    /// <exception cref="InputException">The policy or start does not fit the scenario, or is past a limit.</exception>
    public AoiiMonitor(Scenario scenario, Policy policy, MonitorOptions? options = null)
        : this(Prepare(scenario, policy, options ??= new()), new RandomStreams(options.Seed, 0), options.Start) { }

    internal AoiiMonitor(PreparedPolicy policy, RandomStreams streams, TraceStart? start = null)
    {
        scenario = policy.Objective.Scenario;
        Belief = start is null ? Belief.Initial(policy.Objective) : new CappedBelief(policy.Objective, start);
        View = new BeliefView(Belief, policy.Network);
        scheduler = policy.Start(Belief, streams.Open(RandomStreams.Use.Policy));
    }

    /// <summary>The number of slots observed.</summary>
    public long Slot => View.Slot;

    /// <inheritdoc cref="BeliefView.Estimate"/>
    public string Estimate => View.Estimate;

    /// <inheritdoc cref="BeliefView.ExpectedAoii"/>
    public double ExpectedAoii => View.ExpectedAoii;

    /// <summary>What the monitor knows, as a scheduler sees it. It changes as the monitor moves on.</summary>
    public BeliefView View { get; }

    internal Belief Belief { get; }

    /// <summary>A monitor that only keeps the belief, for pulls that are chosen elsewhere.</summary>
    /// <exception cref="InputException">The start does not fit the scenario, or that is past a limit.</exception>
    public static AoiiMonitor WithoutPolicy(
        Scenario scenario,
        Estimator estimator = Estimator.Map,
        MonitorOptions? options = null
    )
    {
        Objective objective = new(scenario, estimator, options?.Uncapped ?? false);
        return new(new PreparedPolicy(objective, (_, _) => new NoScheduler(), null), default, options?.Start);
    }

    /// <summary>
    /// The name of the sensor to pull now, or <see cref="Scenario.IdleAction"/>. Asking again in the same slot gives
    /// the same answer.
    /// </summary>
    /// <exception cref="InvalidOperationException">The monitor was made by <see cref="WithoutPolicy"/>.</exception>
    public string NextSensor() => scenario.Actions[NextAction()].Name;

    /// <summary>
    /// Moves to the next slot, given what a pull brought. An erasure is always accepted, even where the success
    /// probability is 1.
    /// </summary>
    /// <param name="sensor">
    /// The sensor that was pulled. It need not be the one that <see cref="NextSensor"/> gave, unless the policy is a
    /// finite-state controller.
    /// </param>
    /// <param name="observation">Its reading, or null if nothing arrived.</param>
    /// <exception cref="InputException">
    /// A name is unknown, or the reading is impossible under the belief. The monitor is then unchanged.
    /// </exception>
    public void Observe(string sensor, string? observation) => Update(scenario.FindPull(sensor, observation));

    /// <summary>
    /// Moves to the next slot as <see cref="Observe"/> does, but with the caller's estimate in place of the
    /// estimator's. The ages in the belief are reset by that estimate.
    /// </summary>
    /// <param name="sensor">The sensor that was pulled.</param>
    /// <param name="observation">Its reading, or null if nothing arrived.</param>
    /// <param name="estimate">The name of the state to estimate.</param>
    /// <exception cref="InputException">As for <see cref="Observe"/>.</exception>
    public void ObserveAndEstimate(string sensor, string? observation, string estimate) =>
        Step(scenario.FindPull(sensor, observation), scenario.FindState(estimate));

    /// <inheritdoc cref="BeliefView.ObservationProbability"/>
    public double ObservationProbability(string sensor, string? observation) =>
        View.ObservationProbability(sensor, observation);

    /// <summary>The probability of each state, in the scenario's order, as a new array.</summary>
    public double[] GetStateProbabilities() => [.. View.StateProbabilities];

    /// <summary>The probability of each state and age, as a new array indexed [state][age].</summary>
    /// <exception cref="InvalidOperationException">The monitor is uncapped, and so keeps no ages.</exception>
    public double[][] GetBelief() =>
        [.. Enumerable.Range(0, scenario.States.Count).Select(state => View.AgesOf(state).ToArray())];

    /// <summary>
    /// The action value Q of each action, by name: its expected cost over the next <paramref name="depth"/> slots, with
    /// the best actions after it. Under RL-MPC it includes the learned terminal cost.
    /// </summary>
    /// <exception cref="InputException">The look-ahead is past the limit.</exception>
    public IReadOnlyDictionary<string, double> GetActionValues(int depth) =>
        scenario.Actions.Select(action => action.Name).Zip(ActionValues(depth)).ToDictionary();

    internal double[] ActionValues(int depth) => View.ActionValues(depth).ToArray();

    internal int NextAction() => choice ??= scheduler.Choose(Belief);

    internal void Update(Pull pull) => Step(pull, null);

    private static PreparedPolicy Prepare(Scenario scenario, Policy policy, MonitorOptions options) =>
        policy.Prepare(policy.CheckAgainst(scenario, options.Uncapped), options.Seed, CancellationToken.None);

    private void Step(Pull pull, int? estimate)
    {
        int? given = scheduler.EstimateAfter(pull);
        Belief.Predict(pull);
        Belief.Commit(estimate ?? given ?? scheduler.EstimateOnceAdvanced(pull) ?? Belief.RuleEstimate());
        choice = null;
        scheduler.Observe(pull);
    }

    private sealed class NoScheduler : Scheduler
    {
        public override int Choose(Belief belief) =>
            throw new InvalidOperationException("This monitor has no policy, so it cannot choose a sensor.");
    }
}
