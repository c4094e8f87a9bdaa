namespace AoiiVerified.Model;

/// <summary>Settings of an <see cref="AoiiMonitor"/>.</summary>
public sealed record MonitorOptions
{
    /// <summary>Seeds the random policy. The default is 1.</summary>
    public int Seed { get; init; } = 1;

    /// <summary>Whether to ignore the scenario's cap and let the age grow without limit. The default is false.</summary>
    public bool Uncapped { get; init; }
}

/// <summary>
/// Tracks a source slot by slot: ask <see cref="NextSensor"/>, pull it, tell <see cref="Observe"/> what arrived, and read
/// <see cref="Estimate"/>. That loop allocates nothing. Not thread-safe.
/// </summary>
public sealed class AoiiMonitor
{
    private readonly Scenario scenario;
    private readonly Policy policy;
    private readonly Scheduler scheduler;
    private int? choice;
    private (int Depth, LookAhead Search)? valuer;

    /// <summary>Starts at slot 0, where the state is known and the age is 0.</summary>
    /// <exception cref="InputException">The policy does not fit the scenario, or its look-ahead is past the limit.</exception>
    public AoiiMonitor(Scenario scenario, Policy policy, MonitorOptions? options = null)
        : this(scenario, policy, options?.Uncapped ?? false, new RandomStreams((options ?? new()).Seed, 0)) { }

    internal AoiiMonitor(Scenario scenario, Policy policy, bool uncapped, RandomStreams streams)
    {
        policy.RequireFits(scenario, uncapped);
        this.scenario = scenario;
        this.policy = policy;
        Belief = Belief.Initial(scenario, policy.Estimator, uncapped);
        scheduler = new Scheduler(scenario, policy, Belief, streams);
    }

    /// <summary>The number of slots observed.</summary>
    public long Slot { get; private set; }

    /// <summary>The name of the state that the monitor now estimates.</summary>
    public string Estimate => scenario.States[Belief.Estimate];

    /// <summary>The mean age of incorrect information under the belief.</summary>
    public double ExpectedAoii => Belief.Cost;

    internal Belief Belief { get; }

    /// <summary>The sensor to pull in this slot, or <see cref="Scenario.IdleAction"/>. Asking again gives the same answer.</summary>
    public string NextSensor() => scenario.Actions[NextAction()].Name;

    /// <summary>Moves to the next slot. An erasure is accepted whatever ρ is.</summary>
    /// <param name="sensor">The sensor that was pulled, which need not be the one advised.</param>
    /// <param name="observation">Its reading of the state when it was pulled, or null if nothing arrived.</param>
    /// <exception cref="InputException">A name is unknown, or no state with mass has that reading. The monitor is unchanged.</exception>
    public void Observe(string sensor, string? observation) => Update(scenario.FindPull(sensor, observation));

    /// <summary>The probability that pulling a sensor now gives this observation, where null is an erasure.</summary>
    public double ObservationProbability(string sensor, string? observation) =>
        Belief.Probability(scenario.FindPull(sensor, observation));

    /// <summary>The probability of each state, in the scenario's order, as a new array.</summary>
    public double[] GetStateProbabilities() => [.. Belief.Mass];

    /// <summary>The probability of each state and age, as a new array indexed [state][age].</summary>
    /// <exception cref="InvalidOperationException">The monitor is uncapped, and so keeps no distribution over ages.</exception>
    public double[][] GetBelief() =>
        Belief is CappedBelief capped
            ? [.. Enumerable.Range(0, scenario.States.Count).Select(state => capped.Row(state).ToArray())]
            : throw new InvalidOperationException("An uncapped monitor keeps no distribution over ages.");

    /// <summary>Q for each action by name, looking <paramref name="depth"/> slots ahead. Under RL-MPC it includes the terminal cost.</summary>
    /// <exception cref="InputException">The look-ahead is past the limit.</exception>
    public IReadOnlyDictionary<string, double> GetActionValues(int depth) =>
        scenario.Actions.Select(action => action.Name).Zip(ActionValues(depth)).ToDictionary();

    internal double[] ActionValues(int depth)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(depth, 1);
        if (valuer?.Depth != depth)
        {
            Limits.RequireLookAhead(scenario, depth, columns: 1);
            valuer = (depth, new LookAhead(Belief, depth, policy.Network?.NewEvaluator()));
        }

        return valuer.Value.Search.ActionValues(Belief).ToArray();
    }

    internal int NextAction() => choice ??= scheduler.Choose(Belief);

    internal void Update(Pull pull)
    {
        if (!Belief.TryUpdate(pull))
        {
            throw new InputException(scenario.WhyImpossible(pull));
        }

        scheduler.Observe(pull);
        choice = null;
        Slot++;
    }
}
