namespace AoiiVerified.Model;

/// <summary>A policy that is ready to run on one objective. Any number of monitors can start from it.</summary>
internal sealed record PreparedPolicy(Objective Objective, SchedulerFactory Start, TerminalCostNetwork? Network)
{
    /// <summary>Starts several runs that are stepped together, or is null if each run has its own scheduler.</summary>
    public Func<Belief[], Batch>? StartBatch { get; init; }
}
