namespace AoiiVerified.Solver;

/// <summary>Where the solver stands after a round.</summary>
/// <param name="Round">The rounds so far.</param>
/// <param name="Lower">The best lower bound.</param>
/// <param name="Upper">The best upper bound.</param>
/// <param name="Points">The beliefs in the lower bound's certificate.</param>
/// <param name="Nodes">The nodes of the controller.</param>
public sealed record SolveProgress(int Round, double Lower, double Upper, int Points, int Nodes);

/// <summary>
/// When to stop solving, and what to ask of the controller. The first limit that is reached ends the work.
/// </summary>
public sealed record SolveOptions
{
    /// <summary>Stop when upper / lower − 1 is at most this.</summary>
    public double Gap { get; init; } = 0.01;

    /// <summary>
    /// Stop after this long, or null for no limit. There is always a solution, but after too short a time it may have a
    /// lower bound of 0 and a controller that ignores its readings.
    /// </summary>
    public double? Seconds { get; init; } = 60;

    /// <summary>
    /// Stop after this many rounds, or null for no limit. Unless time runs out first, the result repeats.
    /// </summary>
    public int? Rounds { get; init; }

    /// <summary>The most nodes that the controller may have, or null for as many as help.</summary>
    public int? Nodes { get; init; }

    /// <summary>
    /// Whether to solve for a monitor that holds the last value, and not for the best estimates. Every sensor must then
    /// read the state exactly.
    /// </summary>
    public bool HoldsLastValue { get; init; }

    /// <summary>Threads to use. The result of a given round does not depend on it.</summary>
    public int Threads { get; init; } = Environment.ProcessorCount;

    /// <summary>Told of both bounds after each round.</summary>
    public Action<SolveProgress>? Progress { get; init; }

    /// <summary>
    /// For a fleet or a budget, in place of <see cref="Progress"/>: told of each surcharge that has been tried, and of
    /// the best lower bound so far.
    /// </summary>
    public Action<(double Surcharge, double Lower)>? SurchargeProgress { get; init; }

    /// <summary>Told what was solved where that is not plain, and why the gap stays open if it does.</summary>
    public Action<string>? Note { get; init; }

    /// <summary>The most nodes that a bound's file has room for. No user chose it, so no error names it.</summary>
    internal int RoomForNodes { get; init; } = int.MaxValue;

    internal int MostNodes => Math.Min(Nodes ?? int.MaxValue, RoomForNodes);

    internal void Validate()
    {
        string? fault =
            !(Gap >= 0) ? "the gap must not be negative"
            : Seconds is not (null or (> 0 and <= 1e6)) ? "the seconds must be more than 0 and at most 1,000,000"
            : Rounds < 1 ? "the rounds must be at least 1"
            : Nodes < 1 ? "the nodes must be at least 1"
            : Threads < 1 ? "the threads must be at least 1"
            : null;
        if (fault is not null)
        {
            throw new InputException(fault);
        }
    }
}
