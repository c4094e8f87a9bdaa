namespace AoiiVerified.Cli;

/// <summary>aoii show: describes a scenario, a fleet or a solution, or converts it to another format.</summary>
internal sealed class ShowCommand : AoiiCommand
{
    private readonly Argument<string> subject = Operand<string>(
        "SCENARIO",
        "fire-freeze, grid:XxY, a scenario file, a fleet file, or a file from solve."
    );
    private readonly Option<string> format = Choice(
        "--format",
        "A description, a scenario file, or a POMDP in Cassandra's format; of a solution, also its controller as a "
            + "C header or a Graphviz drawing.",
        "text",
        "json",
        "pomdp",
        "c",
        "dot"
    );
    private readonly Option<string?> success = SuccessOption();
    private readonly Option<string?> ageCap = AgeCapOption(orNone: false);
    private readonly Option<string?> discount = Text(
        "--discount",
        "X",
        "The POMDP's discount factor. The default is 0.95."
    );
    private readonly Option<string?> prefix = Text(
        "--prefix",
        "NAME",
        "What the names in a C header begin with. The default is aoii."
    );

    public ShowCommand()
        : base(
            "show",
            "Validate and describe a scenario, a fleet or a solution, or export it.",
            "aoii show fire-freeze --format json -o my-scenario.json"
        ) => AddAll(subject, format, success, ageCap, discount, prefix);

    protected override int Run(ParseResult call)
    {
        string name = call.GetRequiredValue(subject);
        (Problem loaded, SolverFile? solved) = Load(name);
        (Solution? solution, LagrangianBound? bound) = (solved?.Solution, solved?.Bound);
        if (solved is not null && (call.GetValue(success) ?? call.GetValue(ageCap)) is not null)
        {
            throw new InputException($"{name}: a solution holds for one problem; leave out --success and --age-cap");
        }

        Problem problem = loaded.With(call.GetValue(success), call.GetValue(ageCap));
        Controller? controller = solved?.Controller;
        ControllerReport? report = controller is null ? null : new(controller);
        if (call.GetValue(discount) is not null && call.GetValue(format) != "pomdp")
        {
            throw new InputException("--discount is only for --format pomdp");
        }

        if (call.GetValue(prefix) is not null && call.GetValue(format) != "c")
        {
            throw new InputException("--prefix is only for --format c");
        }

        string headerPrefix = call.GetValue(prefix) ?? "aoii";
        SolutionHeader.RequirePrefix(headerPrefix);
        Write(
            call,
            (call.GetValue(format), problem) switch
            {
                ("json", _) => output => output.Write(problem.ToJson()),
                ("text", _) when solution is not null => output => SolutionReport.Write(output, solution, report!),
                ("text", _) when bound is not null => output => FleetReport.Write(output, bound, report),
                ("text", FleetProblem many) => output => FleetReport.Write(output, name, many.Fleet),
                ("text", SourceProblem one) => new ScenarioReport(name, one.Scenario).WriteText,
                (var form, FleetProblem) => throw new InputException(
                    $"{name}: --format {form} is for one source, not a fleet"
                ),
                ("pomdp", SourceProblem one) => new PomdpExport(one.Scenario, Number(call, discount, 0.95)).Write,
                (var form, _) when controller is null => throw (
                    bound is null
                        ? new InputException($"--format {form} needs a solution, not a scenario; aoii solve writes one")
                        : LagrangianBound.NoController()
                ).At(name),
                ("c", _) => output => SolutionHeader.Write(output, controller, headerPrefix),
                _ => output => SolutionDrawing.Write(output, controller),
            }
        );
        if (call.GetValue(format) is "text" or "c" or "dot")
        {
            report?.WarnOfUnusedPulls(bound?.Budget, $"{name}: ");
            report?.NoteFlicker($"{name}: ");
        }

        return Exit.Success;
    }

    private static (Problem Problem, SolverFile? Solved) Load(string name)
    {
        if (!Problem.IsFile(name))
        {
            return (Problem.Load(name), null);
        }

        using TextInput input = TextInput.Open(name, Terminal.Note);
        SolverFile? solved = SolverFile.Is(input) ? SolverFile.Read(input) : null;
        return solved switch
        {
            { Solution: { } solution } => (new SourceProblem(name, solution.Scenario), solved),
            { Bound: { } bound } => (Problem.Of(name, bound), solved),
            _ => (Problem.Read(name, input), null),
        };
    }
}
