using AoiiVerified.Solver;

namespace AoiiVerified.Cli;

/// <summary>
/// The solutions and bounds of a sweep's points, which supply their lower bounds, controllers and values. They come
/// from the files given with --solution, or from running the solver.
/// </summary>
internal sealed class SweepSolutions
{
    // The solver stops at this relative gap between its bounds, or after this many rounds. A limit on time would make
    // the output depend on the machine.
    private const double Gap = 0.001;
    private const int Rounds = 11;

    // A fleet or a budget takes many solves, so each gets fewer rounds.
    private const int RoundsWithSurcharge = 6;

    private readonly string[] paths;
    private readonly List<Solution> solutions = [];
    private readonly List<LagrangianBound> bounds = [];
    private readonly Dictionary<Scenario, Solution> known = [];
    private readonly HashSet<string> told = [];

    public SweepSolutions(string[] paths)
    {
        this.paths = paths;
        foreach (string path in paths)
        {
            using TextInput input = TextInput.Open(path, Terminal.Note);
            if (DeclaredFormat.Is(input, BoundFile.Format))
            {
                bounds.Add(BoundFile.Read(input, Terminal.Note));
            }
            else
            {
                solutions.Add(SolutionReader.Read(input, Terminal.Note));
            }
        }
    }

    /// <summary>If there are any files, one must be of the point's scenario.</summary>
    public void RequireFile(SweepPoint point)
    {
        if (solutions.Find(one => SolutionFit.Mismatch(one, point.Scenario) is null) is { } solution)
        {
            known[point.Scenario] = solution;
            if (solution.IsWide && point.Budget is null)
            {
                NoteOnce(
                    $"{point.Name}: the solution's gap is {SolutionReport.Gap(solution.Lower, solution.Upper)}, "
                        + "so other policies may beat its controller, and its lower bound may be loose; "
                        + "run aoii solve for longer, and give its file with --solution"
                );
            }
        }
        else if (
            paths.Length > 0
            && (point.Budget is null || bounds.All(one => one.Mismatch(point.Scenario) is not null))
        )
        {
            throw Unusable(
                point.Name,
                solutions.Count > 0
                    ? SolutionFit.Mismatch(solutions[0], point.Scenario)
                    : bounds[0].Mismatch(point.Scenario)
                        ?? $"it is for --budget {Numbers.Shortest(bounds[0].Budget!.Value)}"
            );
        }
    }

    /// <summary>If there are any files, one must be of this fleet, though perhaps at other pulls.</summary>
    public void RequireFile(string name, Fleet fleet)
    {
        string? Mismatch(LagrangianBound bound) =>
            bound.Mismatch(fleet.WithPulls(Math.Min(bound.Fleet.Pulls, fleet.Size)));
        if (paths.Length > 0 && bounds.All(bound => Mismatch(bound) is not null))
        {
            throw Unusable(name, bounds.Count > 0 ? Mismatch(bounds[0]) : "it is the solution of one source");
        }
    }

    public Solution? Of(Scenario scenario) => known.GetValueOrDefault(scenario);

    public LagrangianBound? Of(Scenario scenario, double budget) =>
        bounds.Find(one => one.Mismatch(scenario, budget) is null);

    public LagrangianBound? Of(Fleet fleet) => bounds.Find(one => one.Mismatch(fleet) is null);

    /// <summary>Runs the solver if the point's scenario has no solution yet.</summary>
    public void SolveIfMissing(SweepPoint point, int threads)
    {
        if (!known.ContainsKey(point.Scenario))
        {
            NoteSolving($"{point.Name} at success {Numbers.Shortest(point.Scenario.Success)} for controller");
            known[point.Scenario] = InputException.At(point.Name, () =>
                SolveCommand.Solve(point.Scenario, Options(Rounds, threads))
            );
        }
    }

    public void SolveBudgetIfMissing(SweepPoint point, int threads)
    {
        double budget = point.Budget!.Value;
        if (Of(point.Scenario, budget) is null)
        {
            string success = Numbers.Shortest(point.Scenario.Success);
            NoteSolving(
                $"{point.Name} at success {success} and budget {Numbers.Significant(budget, 6)} for gain-index"
            );
            SolveOptions options = SolveCommand.Reporting(Options(RoundsWithSurcharge, threads));
            bounds.Add(InputException.At(point.Name, () => Optimum.SolveUnderBudget(point.Scenario, budget, options)));
        }
    }

    public LagrangianBound SolveIfMissing(string name, Fleet fleet, int threads)
    {
        if (Of(fleet) is { } found)
        {
            return found;
        }

        NoteSolving($"{name} at {Numbers.Count(fleet.Pulls, "pull")} for gain-index");
        SolveOptions options = SolveCommand.Reporting(Options(RoundsWithSurcharge, threads));
        bounds.Add(InputException.At(name, () => Optimum.SolveFleet(fleet, options)));
        return bounds[^1];
    }

    /// <summary>A point's own lower bound, or null where none is known or it does not apply to the run.</summary>
    public double? LowerBound(SweepPoint point, bool uncapped)
    {
        (Scenario scenario, Solution? solution) = (point.Scenario, Of(point.Scenario));

        // A budget of 1 rules no policy out. But it lets a policy idle, and so avoid a price that the solution pays.
        bool solutionHolds = point.Budget is null || (point.Budget == 1 && (scenario.Idle || !scenario.IsPriced));
        double? bound = (point.Budget is { } budget ? Of(scenario, budget)?.Lower : null)
            ?? (solutionHolds ? solution?.Lower : null);
        return Shown(
            point.Name,
            bound,
            bound is null && paths.Length > 0
                ? $"no file is for the budget {Numbers.Significant(point.Budget!.Value, 6)}; "
                    + "solve for it, or add --policy gain-index"
                : SolutionFit.WhyNoBound(scenario, uncapped)
        );
    }

    public double? LowerBound(string name, Fleet fleet, bool uncapped) =>
        Shown(
            name,
            Of(fleet)?.Lower,
            Of(fleet) is null && paths.Length > 0
                ? $"no file is for {Numbers.Count(fleet.Pulls, "pull")}; solve for that, or add --policy gain-index"
                : fleet
                    .Alone.Select(one => SolutionFit.WhyNoBound(one, uncapped))
                    .FirstOrDefault(why => why is not null)
        );

    private static SolveOptions Options(int rounds, int threads) =>
        new()
        {
            Gap = Gap,
            Seconds = null,
            Rounds = rounds,
            Threads = threads,
        };

    private static void NoteSolving(string what) =>
        Terminal.Note($"solving {what}; aoii solve saves a solution for --solution");

    private double? Shown(string name, double? bound, string? whyNot)
    {
        if (whyNot is not null && (bound is not null || paths.Length > 0))
        {
            NoteOnce($"{name}: the lower bound is not shown, as {whyNot}");
        }

        return whyNot is null ? bound : null;
    }

    private InputException Unusable(string name, string? reason) =>
        new($"{paths[0]} cannot be used on {name}{(paths.Length > 1 ? ", nor can the others" : "")}: {reason}");

    private void NoteOnce(string message)
    {
        if (told.Add(message))
        {
            Terminal.Note(message);
        }
    }
}
