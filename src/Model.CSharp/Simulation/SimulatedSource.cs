namespace AoiiVerified.Model;

/// <summary>
/// A simulated source with its sensors and channel. The source's path, and the random numbers behind erasures and
/// noise, depend only on the seed and never on what is pulled. Not thread-safe.
/// </summary>
public sealed class SimulatedSource
{
    private readonly Scenario scenario;
    private readonly Dynamics dynamics;
    private readonly Xoshiro moves;
    private readonly Xoshiro channel;
    private readonly Xoshiro? noise;

    /// <summary>Starts in the scenario's initial state.</summary>
    public SimulatedSource(Scenario scenario, int seed)
        : this(scenario, new RandomStreams(seed, 0)) { }

    internal SimulatedSource(Scenario scenario, RandomStreams streams)
    {
        this.scenario = scenario;
        dynamics = Dynamics.Of(scenario);
        moves = streams.Open(RandomStreams.Use.Source);
        channel = streams.Open(RandomStreams.Use.Channel);
        noise = scenario.IsNoisy ? streams.Open(RandomStreams.Use.Noise) : null;
        StateIndex = dynamics.Initial;
    }

    /// <summary>The name of the true state.</summary>
    public string State => scenario.States[StateIndex];

    internal int StateIndex { get; private set; }

    /// <summary>A fleet's sources, in the order of its names. Each has random numbers of its own.</summary>
    public static IReadOnlyList<SimulatedSource> Of(Fleet fleet, int seed) => Of(fleet, new RandomStreams(seed, 0));

    /// <summary>
    /// Moves to the next slot, and gives the reading that arrives there or null if it was lost. It is of the state
    /// before the move, or with zero delay of the state after it.
    /// </summary>
    /// <param name="sensor">A sensor's name, or <see cref="Scenario.IdleAction"/> to pull none.</param>
    /// <exception cref="InputException">The sensor is unknown.</exception>
    public string? Pull(string sensor)
    {
        // A budget lets a monitor idle in any scenario.
        bool idles = sensor == Scenario.IdleAction && Array.TrueForAll(scenario.Actions, IsNotIdle);
        return scenario.ObservationOf(Step(idles ? dynamics.Sensors : scenario.FindAction(sensor)));

        static bool IsNotIdle(Sensor action) => action.Name != Scenario.IdleAction;
    }

    internal static SimulatedSource[] Of(Fleet fleet, RandomStreams streams) =>
        [
            .. Enumerable
                .Range(0, fleet.Size)
                .Select(k => new SimulatedSource(fleet.Alone[fleet.KindOfSource[k]], streams with { Source = k })),
        ];

    internal Pull Step(int action)
    {
        bool delivered = channel.NextDouble() < (action < dynamics.Sensors ? dynamics.Success[action] : 0);
        double uniform = noise?.NextDouble() ?? 0;
        int before = StateIndex;
        Move();
        int read = dynamics.ZeroDelay ? StateIndex : before;
        return new Pull(
            action,
            delivered ? dynamics.ReadingOf[action]?[read] ?? Draw(action, read, uniform) : Formats.Pull.Erased
        );
    }

    // Move and Draw sample by inverting the cumulative distribution. The last entry takes any probability that rounding
    // leaves over. That is safe because rows hold no zeros, so the last entry is always possible.
    private void Move()
    {
        double left = moves.NextDouble();
        int chosen = dynamics.RowStart[StateIndex];
        for (int entry = chosen, last = dynamics.RowStart[StateIndex + 1] - 1; entry < last; entry++)
        {
            left -= dynamics.Probability[entry];
            chosen += left >= 0 ? 1 : 0;
        }

        StateIndex = dynamics.To[chosen];
    }

    private int Draw(int action, int state, double uniform)
    {
        Transition[] readings = dynamics.Likelihoods[action][state];
        int chosen = 0;
        while (chosen < readings.Length - 1 && (uniform -= readings[chosen].Probability) >= 0)
        {
            chosen++;
        }

        return readings[chosen].To;
    }
}
