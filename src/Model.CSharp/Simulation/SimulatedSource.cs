using MathNet.Numerics.Random;

namespace AoiiVerified.Model;

/// <summary>A source and its channel. The path and the channel's luck depend on the seed, never on what is pulled. Not thread-safe.</summary>
public sealed class SimulatedSource
{
    private readonly Scenario scenario;
    private readonly Dynamics dynamics;
    private readonly Xoshiro256StarStar moves;
    private readonly Xoshiro256StarStar channel;

    /// <summary>Starts in the scenario's initial state.</summary>
    public SimulatedSource(Scenario scenario, int seed)
        : this(scenario, new RandomStreams(seed, 0)) { }

    internal SimulatedSource(Scenario scenario, RandomStreams streams)
    {
        this.scenario = scenario;
        dynamics = Dynamics.Of(scenario);
        moves = streams.Open(RandomStreams.Use.Source);
        channel = streams.Open(RandomStreams.Use.Channel);
        StateIndex = dynamics.Initial;
    }

    /// <summary>The name of the true state.</summary>
    public string State => scenario.States[StateIndex];

    internal int StateIndex { get; private set; }

    /// <summary>Reads the current state with a sensor and moves to the next slot. Gives the reading, or null if it was lost.</summary>
    /// <exception cref="InputException">The sensor is unknown.</exception>
    public string? Pull(string sensor) => scenario.ObservationOf(Step(scenario.FindAction(sensor)));

    internal Pull Step(int action)
    {
        bool delivered = channel.NextDouble() < dynamics.Success[action];
        Pull pull = new(action, delivered ? dynamics.ReadingOf[action][StateIndex] : Formats.Pull.Erased);

        // Rows hold no zeros, so what rounding leaves over goes to a state that is possible.
        double left = moves.NextDouble();
        int chosen = dynamics.RowStart[StateIndex];
        for (int entry = chosen, last = dynamics.RowStart[StateIndex + 1] - 1; entry < last; entry++)
        {
            left -= dynamics.Probability[entry];
            chosen += left >= 0 ? 1 : 0;
        }

        StateIndex = dynamics.To[chosen];
        return pull;
    }
}
