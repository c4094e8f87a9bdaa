namespace AoiiVerified.Cli;

internal sealed class ShowCommand : AoiiCommand
{
    private readonly Argument<string> scenario = ScenarioArgument<string>();
    private readonly Option<string> format = Choice(
        "--format",
        "A description, a scenario file, or a POMDP in Cassandra's format.",
        "text",
        "json",
        "pomdp"
    );
    private readonly Option<string?> success = SuccessOption();
    private readonly Option<string?> ageCap = AgeCapOption(orNone: false);
    private readonly Option<string?> discount = Text(
        "--discount",
        "X",
        "The POMDP's discount factor. The default is 0.95."
    );

    public ShowCommand()
        : base(
            "show",
            "Validate and describe a scenario, or export it.",
            "aoii show fire-freeze --format json -o my-scenario.json"
        ) => AddAll(scenario, format, success, ageCap, discount);

    protected override int Run(ParseResult call)
    {
        string name = call.GetRequiredValue(scenario);
        Scenario loaded = Overrides.Load(name, call.GetValue(success), call.GetValue(ageCap));
        if (call.GetValue(discount) is not null && call.GetValue(format) != "pomdp")
        {
            throw new InputException("--discount is only for --format pomdp");
        }

        Write(
            call,
            call.GetValue(format) switch
            {
                "json" => output => output.Write(loaded.ToJson()),
                "pomdp" => new PomdpExport(loaded, Number(call, discount, 0.95)).Write,
                _ => new ScenarioReport(name, loaded).WriteText,
            }
        );
        return Exit.Success;
    }
}
