namespace AoiiVerified.Formats;

/// <summary>What an implementation is told before the first slot of a trace.</summary>
public sealed class TraceHeader
{
    internal const string Format = "aoii-trace/1";

    /// <summary>The "estimator" of a trace whose estimates follow no rule, and are taken as they are.</summary>
    internal const string Given = "given";

    internal TraceHeader(
        Scenario scenario,
        Estimator estimator,
        int depth,
        PolicyName? policy = null,
        string? id = null,
        bool estimatesGiven = false
    )
    {
        EstimatesGiven = estimatesGiven || policy?.Kind == PolicyKind.Controller;
        if (EstimatesGiven && (depth > 0 || policy?.Depth > 0))
        {
            throw new InputException("a look-ahead needs a rule for its estimates, so it cannot go with given ones");
        }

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

    /// <summary>The policy that the trace claims to have chosen each sensor, or null if it makes no claim.</summary>
    internal PolicyName? Policy { get; }

    /// <summary>Whether the estimates are inputs, as a controller's are, and not answers to be checked.</summary>
    internal bool EstimatesGiven { get; }

    internal string EstimatorName => EstimatesGiven ? Given : EstimatorNames.Of(Estimator);

    /// <summary>A label for reports.</summary>
    internal string? Id { get; }
}
