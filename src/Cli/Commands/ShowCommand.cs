namespace AoiiVerified.Cli;

/// <summary>aoii show: describes a scenario or a solution, or converts it to another format.</summary>
internal sealed class ShowCommand : AoiiCommand
{
    private readonly Argument<string> subject = Operand<string>(
        "SCENARIO",
        "fire-freeze, grid:XxY, a scenario file or a solution file."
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
            "Validate and describe a scenario or a solution, or export it.",
            "aoii show fire-freeze --format json -o my-scenario.json"
        ) => AddAll(subject, format, success, ageCap, discount, prefix);

    protected override int Run(ParseResult call)
    {
        string name = call.GetRequiredValue(subject);
        (Scenario loaded, Solution? solution) = Load(name);
        if (solution is not null && (call.GetValue(success) ?? call.GetValue(ageCap)) is not null)
        {
            throw new InputException($"{name}: a solution holds for one problem; leave out --success and --age-cap");
        }

        Scenario scenario = Overrides.Apply(loaded, call.GetValue(success), call.GetValue(ageCap));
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
            (call.GetValue(format), solution) switch
            {
                ("json", _) => output => output.Write(scenario.ToJson()),
                ("pomdp", _) => new PomdpExport(scenario, Number(call, discount, 0.95)).Write,
                ("text", null) => new ScenarioReport(name, scenario).WriteText,
                (var form, null) => throw new InputException(
                    $"{name}: --format {form} needs a solution, not a scenario; aoii solve writes one"
                ),
                ("c", _) => output => SolutionHeader.Write(output, solution, headerPrefix),
                ("dot", _) => output => SolutionDrawing.Write(output, solution),
                _ => output => SolutionReport.Write(output, solution),
            }
        );
        return Exit.Success;
    }

    private static (Scenario Scenario, Solution? Solution) Load(string name)
    {
        if (BuiltInScenarios.Find(name) is not null || (name != "-" && !Files.Exists(name)))
        {
            return (Scenario.Load(name), null);
        }

        // The input may be a pipe, which can be read only once. So one reader both finds its kind and reads it.
        using TextInput input = TextInput.Open(name, Terminal.Note);
        Solution? solution = SolutionFile.Is(input) ? SolutionReader.Read(input, Terminal.Note) : null;
        return (solution?.Scenario ?? ScenarioReader.Read(input, Terminal.Note), solution);
    }
}
