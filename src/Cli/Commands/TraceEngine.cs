using System.Numerics;
using AoiiVerified.Conformance;

namespace AoiiVerified.Cli;

/// <summary>What happened in one slot of a trace, as the plot of a run needs it.</summary>
internal sealed record TracedSlot(Pull Pull, int Estimate, double ExpectedAoii, Truth? Truth);

/// <summary>Computes a trace's answers and writes them, one slot at a time.</summary>
internal abstract class TraceEngine(TraceHeader header)
{
    private readonly AoiiCounter counter = header.Start is { } start
        ? AoiiCounter.From(header.Scenario, start)
        : new(header.Scenario);

    protected Scenario Scenario { get; } = header.Scenario;

    /// <summary>The policy's next sensor.</summary>
    public abstract string Choose();

    /// <summary>
    /// Advances by one pull and writes its slot. With a null state no truth is written, and with a null estimate the
    /// estimator chooses one.
    /// </summary>
    public abstract TracedSlot Write(Pull pull, string? state, string? estimate);

    protected (string Sensor, string? Observation) Named(Pull pull) =>
        (Scenario.Actions[pull.Action].Name, Scenario.ObservationOf(pull));

    /// <summary>Updates the realised AoII, and gives the slot's truth if the state is known.</summary>
    protected Truth? Follow(string? state, int estimate)
    {
        counter.Count(state, Scenario.States[estimate]);
        return state is null ? null : new Truth(Scenario.FindState(state), counter.Age);
    }
}

/// <summary>Writes a trace with the fast C# model.</summary>
internal sealed class ModelTraceEngine : TraceEngine
{
    private readonly int depth;
    private readonly AoiiMonitor monitor;
    private readonly AoiiMonitor valuer;
    private readonly TraceWriter writer;
    private double[]? firstValues;

    public ModelTraceEngine(TextWriter output, TraceHeader header, Policy? policy, MonitorOptions options)
        : base(header)
    {
        depth = header.Depth;
        monitor = policy is null
            ? AoiiMonitor.WithoutPolicy(Scenario, header.Estimator, options)
            : new(Scenario, policy, options);

        // A trace's action values never include a terminal cost, so that they can be checked without the network.
        valuer = policy?.Network is null ? monitor : AoiiMonitor.WithoutPolicy(Scenario, policy.Estimator, options);

        // These are computed now, so that a look-ahead past the limit is refused before anything is written.
        firstValues = ActionValues();
        writer = new TraceWriter(output, header, exact: false);
    }

    public override string Choose() => monitor.NextSensor();

    public override TracedSlot Write(Pull pull, string? state, string? estimate)
    {
        (string sensor, string? observation) = Named(pull);
        double probability = monitor.ObservationProbability(sensor, observation);
        if (probability == 0)
        {
            throw new InputException(Scenario.WhyImpossible(pull));
        }

        (double[] values, firstValues) = (firstValues ?? ActionValues(), null);
        if (estimate is null)
        {
            monitor.Observe(sensor, observation);
        }
        else
        {
            monitor.ObserveAndEstimate(sensor, observation, estimate);
        }

        if (valuer != monitor)
        {
            valuer.Observe(sensor, observation);
        }

        int guess = Scenario.FindState(monitor.Estimate);
        Truth? truth = Follow(state, guess);
        writer.WriteSlot(pull, new(probability, values, guess, monitor.ExpectedAoii, monitor.GetBelief()), truth);
        return new TracedSlot(pull, guess, monitor.ExpectedAoii, truth);
    }

    // Rounding can make a value of 0 slightly negative, so values are clamped at 0.
    private double[] ActionValues() =>
        depth > 0 && valuer.GetActionValues(depth) is var values
            ? Array.ConvertAll(Scenario.Actions, action => Math.Max(0, values[action.Name]))
            : [];
}

/// <summary>
/// Writes a trace with the F# specification. The specification cannot run a random policy or a controller, so for those
/// the monitor <c>guide</c> supplies the sensors, and a controller's estimates.
/// </summary>
internal sealed class SpecTraceEngine<T>(
    TextWriter output,
    TraceHeader header,
    SpecEngine<T> engine,
    AoiiMonitor? guide,
    bool exact
) : TraceEngine(header)
    where T : INumber<T>
{
    private readonly TraceWriter writer = new(output, header, exact);
    private readonly bool estimatesGiven = header.EstimatesGiven;

    public override string Choose() => guide?.NextSensor() ?? Scenario.Actions[engine.Choose()!.Value].Name;

    public override TracedSlot Write(Pull pull, string? state, string? estimate)
    {
        (string sensor, string? observation) = Named(pull);
        guide?.Observe(sensor, observation);
        estimate ??= estimatesGiven ? guide!.Estimate : null;
        SlotValues<T> values = engine.Step(pull, estimate is null ? null : Scenario.FindState(estimate));
        Truth? truth = Follow(state, values.Estimate);
        if (values is SlotValues<Spec.Rational> fractions)
        {
            writer.WriteExactSlot(pull, fractions, truth, number => number.Value);
            return new TracedSlot(pull, values.Estimate, Numbers.ToDouble(fractions.ExpectedAoii.Value), truth);
        }

        SlotValues<double> doubles = (SlotValues<double>)(object)values;
        writer.WriteSlot(pull, doubles, truth);
        return new TracedSlot(pull, values.Estimate, doubles.ExpectedAoii, truth);
    }
}
