namespace AoiiVerified.Cli;

/// <summary>The solution of each point's scenario, from the files given or by solving.</summary>
internal sealed class Solutions
{
    private readonly Dictionary<Scenario, Solution> known = [];
    private readonly SweepPoint[] points;

    /// <summary>Where files are given, each point must be the problem that one of them solves.</summary>
    public Solutions(string[] paths, SweepPoint[] points)
    {
        this.points = points;
        Solution[] loaded = Array.ConvertAll(paths, path => Solution.Load(path, Terminal.Note));
        foreach (SweepPoint point in loaded.Length > 0 ? points : [])
        {
            known[point.Scenario] = Array.Find(loaded, solution =>
                SolutionFit.Mismatch(solution, point.Scenario) is null
            )
                ?? throw new InputException(
                    $"{paths[0]} cannot be used on {point.Name}{(paths.Length > 1 ? ", nor can the others" : "")}: "
                        + SolutionFit.Mismatch(loaded[0], point.Scenario)
                );
        }
    }

    public Solution? Of(Scenario scenario) => known.GetValueOrDefault(scenario);

    public void SolveTheRest()
    {
        if (Array.Find(points, point => !known.ContainsKey(point.Scenario)) is { } unsolved)
        {
            throw new InputException($"{unsolved.Name}: controller needs --solution");
        }
    }
}
