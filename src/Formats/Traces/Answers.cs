namespace AoiiVerified.Formats;

/// <summary>An implementation's answers for slot t. The belief or the estimate must be among them.</summary>
public sealed record Answers
{
    /// <summary>The probability of the observation, under the belief of slot t − 1.</summary>
    public double? ObservationProbability { get; init; }

    /// <summary>Q for each action by name, under the belief of slot t − 1.</summary>
    public IReadOnlyDictionary<string, double>? ActionValues { get; init; }

    /// <summary>The name of the action that MPC at the header's depth takes under the belief of slot t − 1.</summary>
    public string? Choice { get; init; }

    /// <summary>The name of the state estimated in slot t.</summary>
    public string? Estimate { get; init; }

    /// <summary>The mean age, or penalty, under the belief of slot t.</summary>
    public double? ExpectedAoii { get; init; }

    /// <summary>The belief of slot t, indexed [state][age].</summary>
    public double[][]? Belief { get; init; }
}
