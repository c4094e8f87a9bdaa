namespace AoiiVerified.Solver;

/// <summary>Brackets the least long-run mean cost that any choice of sensors and estimates can reach.</summary>
public static class Optimum
{
    /// <summary>Finds both bounds, their certificates, and a controller that meets the upper one.</summary>
    /// <param name="scenario">
    /// The scenario. The cost is its penalty plus its prices, and its age cap is ignored.
    /// </param>
    /// <param name="options">When to stop, or null for a gap of 1% or 60 seconds.</param>
    /// <param name="stop">Ends the work early. The best solution so far is returned, and nothing is thrown.</param>
    /// <exception cref="InputException">
    /// The scenario is too large, an option is out of range, or no controller with a finite mean was found.
    /// </exception>
    public static Solution Solve(Scenario scenario, SolveOptions? options = null, CancellationToken stop = default)
    {
        options ??= new SolveOptions();
        options.Validate();
        using CancellationTokenSource limit = CancellationTokenSource.CreateLinkedTokenSource(stop);
        if (options.Seconds is { } seconds)
        {
            limit.CancelAfter(TimeSpan.FromSeconds(seconds));
        }

        int scenarioBytes = SolverLimits.Require(scenario);
        return new Bracket(
            new BeliefMdp(scenario),
            options,
            Limits.TextBytes - scenarioBytes - FileSize.Frame,
            limit.Token
        ).Close();
    }
}
