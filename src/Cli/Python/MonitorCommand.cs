namespace AoiiVerified.Cli;

/// <summary>The hidden command behind Python's Monitor. It says what to pull, and is told what arrived.</summary>
internal sealed class MonitorCommand : AoiiCommand
{
    private readonly Argument<string> scenario = ScenarioArgument<string>();
    private readonly Option<string?> policy = Text("--policy", "P", "The policy. The default is mpc:1.");
    private readonly Option<string?> success = SuccessOption();
    private readonly Option<string?> budget = Text("--budget", "R", "The share of the slots with a pull.");
    private readonly Option<string> estimator = EstimatorOption();
    private readonly Option<string?> ageCap = AgeCapOption(orNone: true);
    private readonly Option<int> seed = SeedOption();
    private readonly PolicyOptions policyOptions = new();

    public MonitorCommand()
        : base("monitor", "Serve the Python package's monitor.", "")
    {
        Hidden = true;
        Option[] run = [policy, success, budget, estimator, ageCap, seed];
        AddAll(scenario, [.. run, policyOptions.Network, policyOptions.Solution]);
    }

    protected override int Run(ParseResult call)
    {
        Pipe pipe = RequirePipe();
        AoiiMonitor monitor = Create(call);
        Scenario watched = monitor.View.Scenario;
        RunReporter reporter = new(pipe, watched, 1);
        Report(null);
        while (reporter.Receive() is { } kind)
        {
            try
            {
                if (kind == Message.Choose)
                {
                    int action = watched.FindAction(monitor.NextSensor());
                    pipe.Begin(Message.Answer);
                    pipe.Add(action);
                    pipe.Send();
                }
                else
                {
                    Pull pull = new(pipe.Integers[0], pipe.Integers[1]);
                    monitor.Observe(watched.Actions[pull.Action].Name, watched.ObservationOf(pull));
                    Report(pull);
                }
            }
            catch (InputException error)
            {
                pipe.Send(Message.Refused, error.Message);
            }
        }

        return Exit.Success;

        void Report(Pull? pull)
        {
            reporter.Set(0, monitor.View, pull);
            reporter.Send(Message.State, monitor.Slot);
        }
    }

    private AoiiMonitor Create(ParseResult call)
    {
        string name = call.GetRequiredValue(scenario);
        SourceProblem point = new(
            name,
            Overrides.Load(name, call.GetValue(success), call.GetValue(ageCap), mayBeUncapped: true),
            Exact(call, budget) is { } share ? Numbers.ToDouble(share) : null
        );
        MonitorOptions options = new()
        {
            Seed = call.GetValue(seed),
            Uncapped = call.GetValue(ageCap) == Overrides.NoCap,
        };
        PolicyList asked = policyOptions.ReadOne(call, policy, estimator, point, Pipe);
        return new(point.Scenario, policyOptions.PrepareOne(call, point, asked, options), options);
    }
}
