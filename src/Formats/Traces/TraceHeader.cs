using Fractions;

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
        // A policy from the solver settles its own estimates, whatever the header says.
        EstimatesGiven = policy is { IsSolved: true } ? policy.GivesEstimates : estimatesGiven;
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
        Estimator = policy is { HoldsLastValue: true } ? Estimator.LastValue : estimator;
        Depth = depth;
        Policy = policy;
        Id = id;
    }

    /// <summary>The source, sensors and channel.</summary>
    public Scenario Scenario { get; private set; }

    /// <summary>The rule for the estimate.</summary>
    public Estimator Estimator { get; }

    /// <summary>The look-ahead depth of the action values, or 0 where none are asked for.</summary>
    public int Depth { get; }

    /// <summary>The belief and estimate of slot 0, or null if the monitor knows the scenario's initial state.</summary>
    public TraceStart? Start { get; private set; }

    /// <summary>The share of the slots in which the policy may pull, or null if it has no budget.</summary>
    internal Fraction? Budget { get; private set; }

    /// <summary>Whether <see cref="Scenario"/> allows idling only because there is a budget.</summary>
    internal bool IdlesByBudget { get; private set; }

    /// <summary>The policy that the trace claims to have chosen each sensor, or null if it makes no claim.</summary>
    internal PolicyName? Policy { get; private set; }

    /// <summary>Whether the estimates are inputs, as a controller's are, and not answers to be checked.</summary>
    internal bool EstimatesGiven { get; }

    internal string EstimatorName => EstimatesGiven ? Given : EstimatorNames.Of(Estimator);

    /// <summary>A label for reports.</summary>
    internal string? Id { get; private set; }

    /// <summary>The source's name if this is one source's part of a fleet's trace, and otherwise null.</summary>
    internal string? Source { get; init; }

    /// <summary>What the source's cost is multiplied by in its fleet. The trace's numbers are before that.</summary>
    internal double Weight { get; init; } = 1;

    /// <summary>Whether slots came before the start, so that a baseline's turn and pulls are unknown.</summary>
    internal bool FollowsBurnIn { get; private set; }

    internal TraceHeader WithId(string id) => With(copy => copy.Id = id);

    internal TraceHeader WithStart(TraceStart? start) =>
        With(copy => (copy.Start, copy.FollowsBurnIn) = (start, start?.Cells.Any(cell => cell.Age > 0) == true));

    /// <summary>
    /// This header under a budget, if there is one. One under 1 allows idling in any scenario. So does 1 itself for a
    /// policy from the solver, which need not spend it.
    /// </summary>
    internal TraceHeader WithBudget(Fraction? share) =>
        share is null || (share == Fraction.One && !Scenario.Idle && Policy is not { IsSolved: true })
            ? this
            : With(copy =>
                (copy.Budget, copy.IdlesByBudget, copy.Scenario) = (
                    share,
                    !Scenario.Idle,
                    Scenario.WithActions([.. Scenario.Sensors], idle: true)
                )
            );

    /// <summary>
    /// The header of the rest of a run, from one of its slots on. It drops a claim of a controller, whose node is lost.
    /// </summary>
    internal TraceHeader StartingFrom(Slot slot)
    {
        double[][] belief = slot.Answers.Belief
            ?? throw new InputException("--start first needs the belief of the first slot");
        SlotZero given = new(
            true,
            slot.Answers.Estimate is { } name ? Scenario.FindState(name) : null,
            slot.State,
            slot.Aoii
        );
        TraceStart start = new(Scenario, TraceStart.Exact(Scenario, belief), given);
        PolicyName? claim = Policy is { Kind: PolicyKind.Controller } ? null : Policy;
        return With(copy => (copy.Start, copy.Policy, copy.FollowsBurnIn) = (start, claim, true));
    }

    private TraceHeader With(Action<TraceHeader> change)
    {
        TraceHeader copy = (TraceHeader)MemberwiseClone();
        change(copy);
        return copy;
    }
}
