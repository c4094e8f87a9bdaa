using AoiiVerified.Conformance;
using AoiiVerified.Data;

namespace AoiiVerified.Cli;

/// <summary><c>aoii verify</c>: checks traces, tables and solutions that were written earlier.</summary>
internal sealed class VerifyCommand : JudgingCommand
{
    private readonly Argument<string[]> files = Operand<string[]>(
        "FILE",
        "Traces, tables or solutions, or - for standard input."
    );
    private readonly Option<bool> exact = new("--exact") { Description = "Stay in fractions however long that takes." };
    private readonly Option<string?> network = Text(
        "--network",
        "FILE",
        "The network with which to check a claim of rl-mpc."
    );
    private readonly Option<string?> solution = Text(
        "--solution",
        "FILE",
        "The solution with which to check a claim of controller."
    );
    private readonly Option<string?> scenario = Text(
        "--scenario",
        "SCENARIO",
        "The scenario or fleet of a table, or the one that a trace or a solution should hold."
    );
    private readonly Option<bool> sampled = new("--sampled")
    {
        Description = "Test the observations against their probabilities, even with no state.",
    };
    private readonly Option<bool> noSampling = new("--no-sampling")
    {
        Description = "Do not test the draws, as for a hand-picked or a real path.",
    };
    private readonly Option<string?> start = StartOption(StartRule.Forms);
    private readonly Option<string?> budget = Text(
        "--budget",
        "R|none",
        "The share of the slots in which the policy may pull, in place of a header's."
    );
    private readonly Option<bool> warningsAsErrors = new("--warnings-as-errors")
    {
        Description = "Fail a file that would pass with a warning.",
    };
    private readonly Option<int> threads = ThreadsOption();
    private readonly TableOptions table = new();

    public VerifyCommand()
        : base(
            "verify",
            "Check a simulator's log against the specification, or a solution's certificates.",
            "aoii trace fire-freeze --policy mpc:2 | aoii verify -"
        ) =>
        AddAll(
            files,
            [
                ToleranceOption,
                Precision,
                Strict,
                exact,
                sampled,
                noSampling,
                warningsAsErrors,
                scenario,
                Success,
                AgeCap,
                start,
                budget,
                .. table.All,
                network,
                solution,
                threads,
                Format,
            ]
        );

    protected override int Run(ParseResult call)
    {
        NetworkFile? terminal = call.GetValue(network) is { } path ? NetworkFile.Load(path, Terminal.Note) : null;
        TraceVerifier.Sampled draws = (call.GetValue(sampled), call.GetValue(noSampling)) switch
        {
            (true, true) => throw new InputException("--sampled and --no-sampling contradict each other; give one"),
            (true, _) => TraceVerifier.Sampled.All,
            (_, true) => TraceVerifier.Sampled.None,
            _ => TraceVerifier.Sampled.WithState,
        };
        Problem? expected = LoadProblems(call, call.GetValue(scenario) is { } name ? [name] : []).SingleOrDefault();
        HeaderOptions given = new(StartRuleOf(call, start), call.GetValue(budget));
        _ = given.Share;
        Limits.RequireRange("threads", call.GetValue(threads), 0, int.MaxValue);
        FileVerifier verifier = new(
            RuleModule.ofOptions(Tolerance(call), call.GetValue(Strict), IsSingle(call)),
            call.GetValue(exact),
            terminal,
            call.GetValue(solution) is { } solved
                ? SolverFile.Load(solved).Controller ?? throw new InputException($"{solved}: it has no controller")
                : null,
            draws,
            (expected as SourceProblem)?.Scenario,
            Threads(call.GetValue(threads))
        );
        foreach (string file in call.GetRequiredValue(files))
        {
            try
            {
                using TextInput input = TextInput.Open(file, Terminal.Note);
                Add(call, verifier, input, expected, given);
            }
            catch (InputException error)
            {
                verifier.AddUnusable(file, error);
            }
        }

        string[] used = [.. Options.Where(own => call.GetResult(own) is { Implicit: false }).Select(own => own.Name)];
        return Conclude(call, verifier.Report(used, call.GetValue(warningsAsErrors)));
    }

    /// <summary>Finds what kind of file an input is, and has it checked as that.</summary>
    private void Add(ParseResult call, FileVerifier verifier, TextInput input, Problem? expected, HeaderOptions given)
    {
        void Refuse(string why, params Option[] options)
        {
            if (Array.Find(options, option => call.GetResult(option) is not null) is { } stray)
            {
                throw new InputException($"{input.Name}: {stray.Name} {why}");
            }
        }

        (Scenario? source, Fleet? fleet) = ((expected as SourceProblem)?.Scenario, (expected as FleetProblem)?.Fleet);
        bool isFleetTrace = DeclaredFormat.Is(input, FleetHeader.Format);
        if (DeclaredFormat.Is(input, BoundFile.Format))
        {
            Refuse("cannot change what a bound's file claims; leave it out", budget);
            verifier.AddBound(input, source is null ? fleet : LagrangianBound.FleetOf(source), Terminal.Note);
        }
        else if (isFleetTrace || (fleet is not null && RunTable.IsTable(input)))
        {
            Refuse("is not for a fleet", budget, network, solution);
            FleetRun[] runs =
                isFleetTrace && source is not null
                    ? throw new InputException($"{input.Name}: it is a fleet's trace, but --scenario gives one source")
                    : table.ReadFleet(call, input, isFleetTrace ? null : fleet, given.Start);
            verifier.AddFleet(input.Name, runs, fleet);
        }
        else if (fleet is not null)
        {
            throw new InputException(
                $"{input.Name}: --scenario gives a fleet, but this is no trace, table or bound of one"
            );
        }
        else if (SolutionFile.Is(input))
        {
            verifier.AddSolution(input, Terminal.Note);
        }
        else
        {
            table.Read(call, input, source, given, verifier.AddTraces);
        }
    }
}
