namespace AoiiVerified.Formats;

/// <summary>Decides whether a solution's bounds and controller apply to a given scenario and run.</summary>
internal static class SolutionFit
{
    /// <summary>
    /// Says how a scenario differs from the one solved, or gives null. The age cap is left out, since the solver
    /// ignores it.
    /// </summary>
    public static string? Mismatch(Solution solution, Scenario scenario) =>
        ScenarioDifference.First(solution.Scenario, scenario.WithAgeCap(solution.Scenario.AgeCap), Sameness.Structural)
            is { } difference
            ? $"the solution is of another problem, where {difference}; solve this one"
            : null;

    /// <summary>Whether the penalty has stopped growing by the cap, so that the cap changes no cost.</summary>
    public static bool CapHidesNothing(Scenario scenario) =>
        scenario.Penalty?.Age is { } ages && ages[Math.Min(scenario.AgeCap, ages.Count) - 1] == ages[^1];

    /// <summary>Says why a run of a solved scenario is not held to its lower bound, or gives null.</summary>
    public static string? WhyNoBound(Scenario scenario, bool uncapped) =>
        !uncapped && !CapHidesNothing(scenario)
            ? $"it is on the uncapped cost, and a cap of {scenario.AgeCap} hides some of that; add --age-cap none"
            : null;
}
