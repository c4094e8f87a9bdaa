namespace AoiiVerified.Cli;

/// <summary>
/// The hidden command behind Python's Env and VectorEnv. It steps simulated runs by Python's actions.
/// </summary>
internal sealed class EnvironmentCommand : AoiiCommand
{
    private readonly Argument<string> scenario = ScenarioArgument<string>();
    private readonly Option<string?> success = SuccessOption();
    private readonly Option<string> estimator = EstimatorOption();
    private readonly Option<string?> ageCap = AgeCapOption(orNone: true);
    private readonly Option<int> environments = Whole("--num-envs", 1, "Runs to step together.");

    public EnvironmentCommand()
        : base("environment", "Serve the Python package's environments.", "")
    {
        Hidden = true;
        AddAll(scenario, success, estimator, ageCap, environments);
    }

    protected override int Run(ParseResult call)
    {
        Pipe pipe = RequirePipe();
        Scenario loaded = Overrides.Load(
            call.GetRequiredValue(scenario),
            call.GetValue(success),
            call.GetValue(ageCap),
            mayBeUncapped: true
        );
        int count = call.GetValue(environments);
        MonitorOptions options = new() { Uncapped = call.GetValue(ageCap) == Overrides.NoCap };
        Limits.RequireRange("num_envs", count, 1, 100_000);
        Limits.RequireBatch(count, loaded, options.Uncapped, "num_envs");
        Estimator rule = EstimatorNames.Parse(call.GetRequiredValue(estimator));

        (AoiiMonitor Monitor, SimulatedSource Source)[] runs = new (AoiiMonitor, SimulatedSource)[count];
        double[] rewards = new double[count];
        RunReporter reporter = new(pipe, loaded, count);
        while (reporter.Receive() is { } kind)
        {
            for (int run = 0; run < count; run++)
            {
                // Episodes may end at different times, so a message can leave some runs as they are.
                if (pipe.Integers[run] < 0)
                {
                    continue;
                }

                Pull? pull = null;
                if (kind == Message.Reset)
                {
                    runs[run] = (
                        AoiiMonitor.WithoutPolicy(loaded, rule, options),
                        new(loaded, seed: pipe.Integers[run])
                    );
                    rewards[run] = 0;
                }
                else
                {
                    Sensor action = loaded.Actions[pipe.Integers[run]];
                    string? observation = runs[run].Source.Pull(action.Name);
                    runs[run].Monitor.Observe(action.Name, observation);
                    rewards[run] = 0 - (runs[run].Monitor.ExpectedAoii + action.Price);
                    pull = loaded.FindPull(action.Name, observation);
                }

                reporter.Set(run, runs[run].Monitor.View, pull);
            }

            reporter.Send(Message.State, runs[0].Monitor.Slot, rewards);
        }

        return Exit.Success;
    }
}
