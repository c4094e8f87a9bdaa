namespace AoiiVerified.Model;

/// <summary>A pull of one source of a fleet.</summary>
/// <param name="Source">The source's name.</param>
/// <param name="Sensor">The name of its sensor.</param>
public readonly record struct SourcePull(string Source, string Sensor);

/// <summary>
/// Tracks a fleet slot by slot: ask <see cref="NextPulls"/>, make them, tell <see cref="Observe"/> what arrived, and
/// read <see cref="EstimateOf"/>. Not thread-safe.
/// </summary>
public sealed class FleetMonitor
{
    private readonly Ranking ranking;
    private readonly TopSources top;
    private readonly double[] scores;
    private readonly int[] actions;
    private bool hasChosen;

    /// <summary>Starts at slot 0, where every source's state is known and its age is 0.</summary>
    /// <exception cref="InputException">The policy does not fit a source, or the fleet is past a limit.</exception>
    public FleetMonitor(Fleet fleet, FleetPolicy policy, MonitorOptions? options = null)
        : this(
            options?.Start is null
                ? policy.Prepare(fleet, options?.Uncapped ?? false)
                : throw new InputException("a fleet starts from its sources' initial states, and takes no other start"),
            new RandomStreams(options?.Seed ?? 1, 0)
        ) { }

    internal FleetMonitor(PreparedFleetPolicy policy, RandomStreams streams)
    {
        int size = policy.Objective.Fleet.Size;
        View = new FleetView(policy.Objective);
        ranking = policy.Start(View, streams.Open(RandomStreams.Use.Policy));
        (top, scores, actions) = (new TopSources(size), new double[size], new int[size]);
    }

    /// <summary>What the monitor knows. It changes as the monitor moves on.</summary>
    public FleetView View { get; }

    /// <summary>
    /// The pulls to make now, in the fleet's order. They may be fewer than the fleet allows. Asking again in the same
    /// slot gives the same answer.
    /// </summary>
    public IReadOnlyList<SourcePull> NextPulls() =>
        [
            .. from source in NextActions().Index()
            let sensors = ScenarioOf(source.Index).Sensors
            where source.Item < sensors.Count
            select new SourcePull(View.Fleet.SourceNames[source.Index], sensors[source.Item].Name),
        ];

    /// <summary>Moves every source to the next slot, given what the pulls brought. The others idle.</summary>
    /// <param name="results">
    /// Each pull that was made, with its reading or null. They need not be those that <see cref="NextPulls"/> gave.
    /// </param>
    /// <exception cref="InputException">
    /// A name is unknown, a source comes twice, or a reading is impossible. The monitor is then unchanged.
    /// </exception>
    public void Observe(IEnumerable<(SourcePull Pull, string? Observation)> results)
    {
        Dictionary<int, Pull> made = [];
        foreach ((SourcePull given, string? observation) in results)
        {
            int source = View.Fleet.FindSource(given.Source);
            InputException.At($"source {Names.Quote(given.Source)}", () =>
            {
                Pull pull = ScenarioOf(source).FindPull(given.Sensor, observation);
                if (!View.Beliefs[source].Allows(pull) || !made.TryAdd(source, pull))
                {
                    throw new InputException(
                        made.ContainsKey(source)
                            ? "it has two pulls in one slot"
                            : ScenarioOf(source).WhyImpossible(pull)
                    );
                }
            });
        }

        for (int source = 0; source < actions.Length; source++)
        {
            Update(source, made.GetValueOrDefault(source, new Pull(ScenarioOf(source).Sensors.Count, Pull.Erased)));
        }
    }

    /// <summary>The name of the state that the monitor now estimates for a source.</summary>
    /// <exception cref="InputException">The source is unknown.</exception>
    public string EstimateOf(string source) => View.BeliefOf(View.Fleet.FindSource(source)).Estimate;

    /// <summary>Each source's action in this slot.</summary>
    internal int[] NextActions()
    {
        if (!hasChosen)
        {
            ranking.Score(scores);
            ReadOnlySpan<bool> pulled = top.Choose(scores, View.Since, View.Fleet.Pulls);
            for (int source = 0; source < actions.Length; source++)
            {
                actions[source] = pulled[source] ? ranking.SensorOf(source) : View.Beliefs[source].Dynamics.Sensors;
            }
        }

        hasChosen = true;
        return actions;
    }

    /// <summary>Moves one source to the next slot. Every source must be moved before the next choice.</summary>
    internal void Update(int source, Pull pull)
    {
        Belief belief = View.Beliefs[source];
        int? given = ranking.EstimateAfter(source, pull);
        belief.Predict(pull);
        belief.Commit(given ?? belief.RuleEstimate());
        View.Since[source] = pull.IsErased ? View.Since[source] + 1 : 0;
        ranking.Observe(source, pull);
        hasChosen = false;
    }

    private Scenario ScenarioOf(int source) => View.Beliefs[source].Objective.Scenario;
}
