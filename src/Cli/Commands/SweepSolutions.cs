using AoiiVerified.Solver;

namespace AoiiVerified.Cli;

/// <summary>The solution of each point's scenario, from the files given or by solving.</summary>
internal sealed class SweepSolutions
{
    // Work is limited by rounds and not by time, so that a seed gives the same output on any machine.
    private const double Gap = 0.001;
    private const int Rounds = 11;

    private readonly Dictionary<Scenario, Solution> known = [];
    private readonly SweepPoint[] points;

    /// <summary>Where files are given, each point must be the problem that one of them solves.</summary>
    public SweepSolutions(string[] paths, SweepPoint[] points)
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

    public void SolveMissing(int threads)
    {
        SolveOptions options = new()
        {
            Gap = Gap,
            Seconds = null,
            Rounds = Rounds,
            Threads = threads,
        };
        foreach (SweepPoint point in points.Where(point => !known.ContainsKey(point.Scenario)))
        {
            Terminal.Note(
                $"solving {point.Name} at success {Numbers.Shortest(point.Scenario.Success)} for controller; "
                    + "aoii solve saves a solution for --solution"
            );
            known[point.Scenario] = InputException.At(point.Name, () => SolveCommand.Solve(point.Scenario, options));
        }
    }
}
