using System.Diagnostics;
using AoiiVerified.Solver;

namespace AoiiVerified.Cli;

internal sealed class SolveCommand : AoiiCommand
{
    private static readonly SolveOptions Defaults = new();

    private readonly Argument<string> scenario = Operand<string>("SCENARIO", Problem.Forms);
    private readonly Option<string?> success = SuccessOption();
    private readonly Option<string?> budget = Text(
        "--budget",
        "R",
        "Bound only the policies that pull in at most this share of the slots."
    );
    private readonly Option<string?> pulls = PullsOption();
    private readonly Option<string?> estimator = Text(
        "--estimator",
        LastValue.Name,
        "Bound only the policies that hold the last value. The default is to allow any estimates."
    );
    private readonly Option<string?> gap = Text(
        "--gap",
        "X",
        "Stop when upper / lower - 1 is at most this. The default is 0.01."
    );
    private readonly Option<string?> seconds = Text(
        "--seconds",
        "X",
        "Stop after this long. The default is 60, or 1 for each different source of a large fleet, "
            + "or no limit with --rounds."
    );
    private readonly Option<int> rounds = Whole(
        "--rounds",
        0,
        "Stop after this many rounds, with the same file every time."
    );
    private readonly Option<int> nodes = Whole("--nodes", 0, "The most nodes that the controller may have.");
    private readonly Option<int> threads = ThreadsOption();

    public SolveCommand()
        : base(
            "solve",
            "Bracket the least possible mean AoII, and save certificates and a controller.",
            "aoii solve fire-freeze --success 0.2 -o solution.json"
        )
    {
        (rounds.DefaultValueFactory, nodes.DefaultValueFactory) = (null, null);
        AddAll(scenario, success, budget, pulls, estimator, gap, seconds, rounds, nodes, threads);
    }

    /// <summary>Solves with notes and both bounds on standard error, at most about once a second.</summary>
    public static Solution Solve(Scenario scenario, SolveOptions options, CancellationToken stop = default)
    {
        Stopwatch clock = Stopwatch.StartNew();
        (TimeSpan due, SolveProgress? unshown) = (TimeSpan.Zero, null);
        void Show(SolveProgress at)
        {
            Terminal.Tell(
                $"round {at.Round}, {Numbers.Fixed(clock.Elapsed.TotalSeconds, 1)} s: "
                    + $"lower {Numbers.Shortest(at.Lower)}, upper {Numbers.Shortest(at.Upper)}, "
                    + $"gap {SolutionReport.Gap(at.Lower, at.Upper)} "
                    + $"({Numbers.Count(at.Points, "point")}, {Numbers.Count(at.Nodes, "node")})"
            );
            (due, unshown) = (clock.Elapsed + TimeSpan.FromSeconds(1), null);
        }

        void Report(SolveProgress at)
        {
            unshown = at;
            if (clock.Elapsed >= due)
            {
                Show(at);
            }
        }

        // The last round is shown before the notes that comment on it.
        void ShowLast()
        {
            if (unshown is not null)
            {
                Show(unshown);
            }
        }

        void Note(string message)
        {
            ShowLast();
            Terminal.Note(message);
        }

        Solution solution = Optimum.Solve(scenario, options with { Progress = Report, Note = Note }, stop);
        ShowLast();
        return solution;
    }

    /// <summary>These options, with the search for a surcharge shown on standard error.</summary>
    public static SolveOptions Reporting(SolveOptions options)
    {
        Stopwatch clock = Stopwatch.StartNew();
        return options with
        {
            Note = Terminal.Note,
            SurchargeProgress = at =>
                Terminal.Tell(
                    $"surcharge {Numbers.Shortest(at.Surcharge)}, {Numbers.Fixed(clock.Elapsed.TotalSeconds, 1)} s: "
                        + $"lower {Numbers.Shortest(at.Lower)}"
                ),
        };
    }

    protected override int Run(ParseResult call)
    {
        int? Given(Option<int> option) => call.GetResult(option) is null ? null : call.GetValue(option);

        if (call.GetValue<string?>("--output") is null && !Console.IsOutputRedirected)
        {
            throw new InputException("a solution can run to megabytes, so name a file for it with -o");
        }

        Problem problem = Problem
            .Load(call.GetRequiredValue(scenario))
            .With(call.GetValue(success), null)
            .WithPulls(call.GetValue(pulls))
            .WithBudget(
                Exact(call, budget) is { } share
                    ? Numbers.ToDouble(InputException.At(budget.Name, () => Limits.RequireBudget(share)))
                    : null
            );
        SolveOptions options = new()
        {
            Gap = Number(call, gap, Defaults.Gap),
            Seconds =
                call.GetValue(seconds) is null && Given(rounds) is not null
                    ? null
                    : Number(call, seconds, Math.Max(Defaults.Seconds!.Value, problem.Scenarios.Count())),
            Rounds = Given(rounds),
            Nodes = Given(nodes),
            Threads = Threads(call.GetValue(threads)),
            HoldsLastValue = HoldsLastValue(call.GetValue(estimator)),
        };
        using CancellationTokenSource interrupted = new();
        using CancellationTokenRegistration closed = Pipe is null
            ? default
            : Pipe.WhenClosed().Register(interrupted.Cancel);
        using (Interruption.Defer(interrupted))
        using (
            interrupted.Token.Register(() =>
                Terminal.Tell("stopping, to write the best so far; press Ctrl-C again to drop it")
            )
        )
        {
            CancellationToken stop = interrupted.Token;
            if (problem is SourceProblem { Budget: null } source)
            {
                string text = Solve(source.Scenario, options, stop).ToJson();
                Write(call, output => output.Write(text));
            }
            else
            {
                LagrangianBound bound = InputException.At(problem.Name, () =>
                    problem.SolveForBound(Reporting(options), stop)
                );
                string text = bound.ToJson();
                Write(call, output => output.Write(text));
                (bound.Controller is { } own ? new ControllerReport(own) : null)?.WarnOfUnusedPulls(bound.Budget, "");
            }
        }

        return Exit.Success;
    }

    private static bool HoldsLastValue(string? estimator) =>
        estimator is null || estimator == LastValue.Name
            ? estimator is not null
            : throw new InputException(
                $"--estimator: solve takes only {LastValue.Name}, not {Names.Quote(estimator)}; "
                    + "without it, the bounds are on every estimator"
            );
}
