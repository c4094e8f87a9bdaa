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

    /// <summary>If there are any files, one must be of the point's sources, though perhaps under other pulls.</summary>
    public void RequireFile(Problem point)
    {
        SourceProblem? source = point as SourceProblem;
        Solution[] own = Array.FindAll(solutions, one =>
            source is not null && SolutionFit.Mismatch(one, source.Scenario) is null
        );
        foreach (Solution solution in own.DistinctBy(one => one.HoldsLastValue))
        {
            known[source.Scenario] = solution;
            if (solution.IsWide && source.Budget is null)
            {
                NoteOnce(
                    $"{point.Name}: the solution's gap is {SolutionReport.Gap(solution.Lower, solution.Upper)}, "
                        + "so other policies may beat its controller, and its lower bound may be loose; "
                        + "run aoii solve for longer, and give its file with --solution"
                );
            }
        }

        bool[] holds =
        [
            .. own.Select(one => one.HoldsLastValue),
            .. bounds.Where(one => point.Mismatch(one) is null).Select(one => one.HoldsLastValue),
        ];
        string? reason = holds switch
        {
            _ when paths.Length == 0 => null,
            [] when source is not null && solutions.Length > 0 => SolutionFit.Mismatch(solutions[0], source.Scenario),
            [] => bounds.Count > 0 ? point.Mismatch(bounds[0]) : "it is the solution of one source",

            // Solving afresh would run another policy than the one in the file.
            _ when holds.All(one => one) && policies is [var first, ..] && policies.All(name => !name.HoldsLastValue) =>
                $"it is for the policy {first with { HoldsLastValue = true }}, not {first}",
            _ => null,
        };
        if (reason is not null)
        {
            string? reason =
                point is SourceProblem own && solutions.Count > 0 ? SolutionFit.Mismatch(solutions[0], own.Scenario)
                : bounds.Count > 0 ? point.Mismatch(bounds[0])
                : "it is the solution of one source";
            throw new InputException(
                $"{paths[0]} cannot be used on {point.Name}{(paths.Length > 1 ? ", nor can the others" : "")}: {reason}"
            );
        }
    }

    public Solution? SolutionOf(Scenario scenario, bool holdsLastValue) =>
        known.GetValueOrDefault((scenario, holdsLastValue));

    public LagrangianBound? BoundOf(Problem point) => bounds.Find(point.IsSolvedBy);

    /// <summary>Runs the solver if the point's scenario has no solution yet.</summary>
    public void SolveIfMissing(SourceProblem point, int threads)
    {
        if (!known.ContainsKey(point.Scenario))
        {
            bool holds = policy.HoldsLastValue;
            SolveOptions options = new()
            {
                Gap = Gap,
                Seconds = null,
                Rounds = Rounds,
                Threads = threads,
                HoldsLastValue = holds,
            };
            if (point is SourceProblem { Budget: null, Scenario: var scenario })
            {
                if (SolutionOf(scenario, holds) is null)
                {
                    NoteSolving(point, policy);
                    known[(scenario, holds)] = InputException.At(point.Name, () =>
                        SolveCommand.Solve(scenario, options)
                    );
                }
            }
            else if (BoundOf(point, holds) is null)
            {
                NoteSolving(point, policy);
                options = SolveCommand.Reporting(options with { Rounds = RoundsWithSurcharge });
                bounds.Add(InputException.At(point.Name, () => point.SolveForBound(options)));
            }
        }
    }

    /// <summary>Runs the solver if a fleet, or a source under a budget, has no bound yet.</summary>
    public void SolveForBoundIfMissing(Problem point, int threads)
    {
        if (BoundOf(point) is null)
        {
            string success = point is SourceProblem own ? $"success {Numbers.Shortest(own.Scenario.Success)} and " : "";
            NoteSolving($"{point.Name} at {success}{point.PullLimit} for gain-index");
            SolveOptions options = SolveCommand.Reporting(Options(RoundsWithSurcharge, threads));
            bounds.Add(InputException.At(point.Name, () => point.SolveForBound(options)));
        }
    }

    /// <summary>A point's own lower bound, or null where none is known or it does not apply to the run.</summary>
    public double? LowerBound(Problem point, bool uncapped)
    {
        double? bound = BoundOf(point)?.Lower ?? (point is SourceProblem source ? SolvedLower(source) : null);
        string? whyNot =
            bound is null && paths.Length > 0
                ? $"no file is for {point.PullLimit}; solve for that, or add --policy gain-index"
                : point
                    .Scenarios.Select(one => SolutionFit.WhyNoBound(one, uncapped))
                    .FirstOrDefault(why => why is not null);
        if (whyNot is not null && (bound is not null || paths.Length > 0))
        {
            NoteOnce($"{point.Name}: the lower bound is not shown, as {whyNot}");
        }

        return whyNot is null ? bound : null;
    }

    private static void NoteSolving(Problem point, PolicyName policy)
    {
        string?[] settings =
        [
            point is SourceProblem own ? $"success {Numbers.Shortest(own.Scenario.Success)}" : null,
            point.PullLimit,
        ];
        Terminal.Note(
            $"solving {point.Name} at {string.Join(" and ", settings.OfType<string>())} for {policy}; "
                + "aoii solve saves a solution for --solution"
        );
    }

    private static void NoteSolving(string what) =>
        Terminal.Note($"solving {what}; aoii solve saves a solution for --solution");

    // A budget of 1 rules no policy out. But it lets a policy idle, and so avoid a price that the solution pays.
    private double? SolvedLower(SourceProblem point) =>
        point.Budget is null || (point.Budget == 1 && (point.Scenario.Idle || !point.Scenario.IsPriced))
            ? SolutionOf(point.Scenario)?.Lower
            : null;

    private void NoteOnce(string message)
    {
        if (told.Add(message))
        {
            Terminal.Note(message);
        }
    }
}
