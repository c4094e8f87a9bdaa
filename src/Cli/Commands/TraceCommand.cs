namespace AoiiVerified.Cli;

internal sealed class TraceCommand : EngineCommand
{
    private readonly Argument<string> scenario = ScenarioArgument<string>();
    private readonly Option<string?> policy = Text(
        "--policy",
        "P",
        "random, round-robin, erasure-aware, fixed:NAME, mpc:DEPTH or rl-mpc:DEPTH. The default is mpc:1."
    );
    private readonly Option<string?> success = SuccessOption();
    private readonly Option<string> estimator = EstimatorOption();
    private readonly Option<string?> ageCap = AgeCapOption(orNone: false);
    private readonly Option<long> slots = Whole("--slots", 100L, "Slots to simulate.");
    private readonly Option<int> seed = SeedOption();
    private readonly Option<int?> depth = new("--depth")
    {
        Description = "The depth of the action values. The default is that of mpc, and 0 (none) for other policies.",
        HelpName = "N",
    };
    private readonly Option<string?> network = Text(
        "--network",
        "FILE",
        "A network from train, for rl-mpc. Without it, rl-mpc trains first."
    );

    public TraceCommand()
        : base(
            "trace",
            "Simulate, and write a reference trace.",
            "aoii trace grid:5x5 --policy mpc:2 --slots 200 -o trace.jsonl"
        ) => AddAll(scenario, policy, success, estimator, ageCap, slots, seed, depth, network, Engine, InFractions);

    protected override int Run(ParseResult call)
    {
        string name = call.GetRequiredValue(scenario);
        Scenario loaded = Overrides.Load(name, call.GetValue(success), call.GetValue(ageCap));
        PolicyName rule = PolicyName.Parse(call.GetValue(policy) ?? "mpc:1");
        int valueDepth = call.GetValue(depth) ?? (rule.Kind == PolicyKind.Mpc ? rule.Depth : 0);
        (long count, int start) = (call.GetValue(slots), call.GetValue(seed));
        Settings.RequireRange("slots", count, 1, Settings.MostSlots);
        Settings.RequireRange("depth", valueDepth, 0, Limits.Depth);
        TraceHeader header = new(loaded, EstimatorNames.Parse(call.GetRequiredValue(estimator)), valueDepth, rule);
        Policy chosen = new PolicyFactory([rule], call.GetValue(network), new TrainingOptions { Seed = start }).Create(
            [(name, loaded)],
            [header.Estimator]
        )[0][0];
        Write(call, output =>
        {
            TraceEngine engine = Start(call, output, header, chosen, start);
            SimulatedSource source = new(loaded, start);
            for (long slot = 0; slot < count; slot++)
            {
                Pull pull = source.Step(engine.Choose());
                engine.Write(pull, source.StateIndex);
            }
        });
        return Exit.Success;
    }
}
