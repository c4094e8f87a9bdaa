using AoiiVerified.Solver;

namespace AoiiVerified.Cli;

/// <summary>
/// The solutions and bounds of a sweep's points, which supply their lower bounds, controllers and values. They come
/// from the files given with --solution, or from running the solver. A point may have one for any estimates, and one
/// for the last value.
/// </summary>
internal sealed class SweepSolutions
{
    // The solver stops at this relative gap between its bounds, or after this many rounds. A limit on time would make
    // the output depend on the machine.
    private const double Gap = 0.001;
    private const int Rounds = 11;

    // A fleet may have many sources, and the surcharge must be found too, so there it gets fewer rounds.
    private const int RoundsWithSurcharge = 6;

    private readonly string[] paths;
    private readonly PolicyName[] policies;
    private readonly Solution[] solutions;
    private readonly List<LagrangianBound> bounds;
    private readonly Dictionary<(Scenario, bool HoldsLastValue), Solution> known = [];
    private readonly HashSet<string> told = [];

    /// <param name="paths">The files.</param>
    /// <param name="policies">The policies that need them.</param>
    public SweepSolutions(string[] paths, PolicyName[] policies)
    {
        SolverFile[] files = Array.ConvertAll(paths, SolverFile.Load);
        (this.paths, this.policies) = (paths, policies);
        solutions = [.. files.Select(file => file.Solution).OfType<Solution>()];
        bounds = [.. files.Select(file => file.Bound).OfType<LagrangianBound>()];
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
            known[(source!.Scenario, solution.HoldsLastValue)] = solution;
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
            throw new InputException(
                $"{paths[0]} cannot be used on {point.Name}{(paths.Length > 1 ? ", nor can the others" : "")}: {reason}"
            );
        }
    }

    public Solution? SolutionOf(Scenario scenario, bool holdsLastValue) =>
        known.GetValueOrDefault((scenario, holdsLastValue));

    public LagrangianBound? BoundOf(Problem point, bool holdsLastValue) =>
        bounds.Find(bound => bound.HoldsLastValue == holdsLastValue && point.IsSolvedBy(bound));

    /// <summary>Runs the solver for each policy that has no solution or bound for a point yet.</summary>
    public void SolveWhatIsMissing(Problem point, int threads)
    {
        foreach (PolicyName policy in policies)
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

    /// <summary>A point's own lower bounds, without any that do not apply to the run.</summary>
    public ShownBound[] LowerBounds(Problem point, bool uncapped)
    {
        ShownBound[] found = [.. new[] { LowerBound(point, false), LowerBound(point, true) }.OfType<ShownBound>()];
        string? whyNot =
            found.Length == 0 && paths.Length > 0
                ? $"no file is for {point.PullLimit}; solve for that, or add --policy gain-index"
                : point
                    .Scenarios.Select(one => SolutionFit.WhyNoBound(one, uncapped))
                    .FirstOrDefault(why => why is not null);
        if (whyNot is not null && (found.Length > 0 || paths.Length > 0))
        {
            NoteOnce($"{point.Name}: the lower bound is not shown, as {whyNot}");
        }

        return whyNot is null ? found : [];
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

    private ShownBound? LowerBound(Problem point, bool holds)
    {
        ShownBound Shown(double lower, double? upper) =>
            new(lower, holds, upper is { } most && Solution.AreFarApart(lower, most) ? most : null);

        // A budget of 1 rules no policy out. But it lets a policy idle, and so avoid a price that the solution pays, or
        // keep a good last value.
        return BoundOf(point, holds) is { } bound ? Shown(bound.Lower, bound.Budget is null ? null : bound.Ceiling)
            : point is SourceProblem source
            && (
                source.Budget is null
                || (source.Budget == 1 && (source.Scenario.Idle || !(holds || source.Scenario.IsPriced)))
            )
            && SolutionOf(source.Scenario, holds) is { } solution
                ? Shown(solution.Lower, solution.Upper)
            : null;
    }

    private void NoteOnce(string message)
    {
        if (told.Add(message))
        {
            Terminal.Note(message);
        }
    }
}
