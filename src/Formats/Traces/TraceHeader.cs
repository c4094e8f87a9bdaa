namespace AoiiVerified.Formats;

/// <summary>What an implementation is told before the first slot of a trace.</summary>
public sealed class TraceHeader
{
    internal const string Format = "aoii-trace/1";

    internal TraceHeader(
        Scenario scenario,
        Estimator estimator,
        int depth,
        PolicyName? policy = null,
        string? id = null
    )
    {
        Limits.Require(depth, Limits.Depth, "look-ahead depth", "lower the depth");
        if (policy?.Kind == PolicyKind.Fixed)
        {
            policy.FixedSensor(scenario);
        }

        Scenario = scenario;
        Estimator = estimator;
        Depth = depth;
        Policy = policy;
        Id = id;
    }

    /// <summary>The source, sensors and channel.</summary>
    public Scenario Scenario { get; }

    /// <summary>The rule for the estimate.</summary>
    public Estimator Estimator { get; }

    /// <summary>The look-ahead depth of the action values, or 0 where none are asked for.</summary>
    public int Depth { get; }

    /// <summary>The policy said to have chosen each sensor.</summary>
    internal PolicyName? Policy { get; }

    /// <summary>A label for reports.</summary>
    internal string? Id { get; }
}
