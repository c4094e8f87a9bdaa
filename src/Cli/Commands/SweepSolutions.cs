using AoiiVerified.Solver;

namespace AoiiVerified.Cli;

/// <summary>
/// The solution for each scenario of a sweep, which supplies its lower bound and its finite-state controller. It comes
/// from a file given with --solution, or from running the solver.
/// </summary>
internal sealed class SweepSolutions
{
    // The solver stops at this relative gap between its bounds, or after this many rounds. A limit on time would make
    // the output depend on the machine.
    private const double Gap = 0.001;
    private const int Rounds = 11;

    private readonly Dictionary<Scenario, Solution> known = [];
    private readonly HashSet<Scenario> warned = [];
    private readonly SweepPoint[] points;

    /// <summary>Loads the files. If there are any, the scenario of every point must match one of them.</summary>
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
            WarnIfWide(point);
        }
    }

    public Solution? Of(Scenario scenario) => known.GetValueOrDefault(scenario);

    /// <summary>Runs the solver on each scenario that has no solution yet.</summary>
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

    /// <summary>For a file. The solver says the same of a solution that it has just found.</summary>
    private void WarnIfWide(SweepPoint point)
    {
        if (known[point.Scenario] is { IsWide: true } solution && warned.Add(point.Scenario))
        {
            Terminal.Note(
                $"{point.Name}: the solution's gap is {SolutionReport.Gap(solution.Lower, solution.Upper)}, so other "
                    + "policies may beat its controller, and its lower bound may be loose; "
                    + "run aoii solve for longer, and give its file with --solution"
            );
        }
    }
}
