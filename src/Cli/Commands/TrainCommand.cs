namespace AoiiVerified.Cli;

/// <summary>aoii train: fits the neural network that RL-MPC uses as its terminal cost, and saves it.</summary>
internal sealed class TrainCommand : AoiiCommand
{
    private static readonly TrainingOptions Defaults = new();

    private readonly Argument<string> scenario = ScenarioArgument<string>();
    private readonly Option<int> depth = Whole("--depth", Defaults.Depth, "Slots of look-ahead behind each target.");
    private readonly Option<int> iterations = Whole(
        "--iterations",
        Defaults.Iterations,
        "Rounds of collecting and fitting."
    );
    private readonly Option<int> samples = Whole("--samples", Defaults.Samples, "Beliefs fitted in each iteration.");
    private readonly Option<int> epochs = Whole("--epochs", Defaults.Epochs, "Passes over those beliefs.");
    private readonly Option<string?> success = SuccessOption();
    private readonly Option<string> estimator = EstimatorOption();
    private readonly Option<string?> ageCap = AgeCapOption(orNone: true);
    private readonly Option<int> seed = SeedOption();
    private readonly Option<int> threads = ThreadsOption();

    public TrainCommand()
        : base("train", "Learn an RL-MPC terminal cost and save it.", "aoii train grid:5x5 -o network.json") =>
        AddAll(scenario, depth, iterations, samples, epochs, success, estimator, ageCap, seed, threads);

    protected override int Run(ParseResult call)
    {
        Scenario loaded = Overrides.Load(
            call.GetRequiredValue(scenario),
            call.GetValue(success),
            call.GetValue(ageCap),
            mayBeUncapped: true
        );
        int rounds = call.GetValue(iterations);
        TrainingOptions options = new()
        {
            Depth = call.GetValue(depth),
            Iterations = rounds,
            Samples = call.GetValue(samples),
            Epochs = call.GetValue(epochs),
            Seed = call.GetValue(seed),
            Estimator = EstimatorNames.Parse(call.GetRequiredValue(estimator)),
            Uncapped = call.GetValue(ageCap) == Overrides.NoCap,
            Threads = Threads(call.GetValue(threads)),
            Progress = new ImmediateProgress<(int Iteration, double Error)>(done =>
                Terminal.Tell(
                    $"iteration {done.Iteration} of {rounds}: "
                        + $"root-mean-square error {Numbers.Fixed(done.Error, 4)} on held-out beliefs"
                )
            ),
        };
        options.Validate(loaded);
        Terminal.Tell(
            $"training on {Numbers.Count(options.Samples, "belief")} in each of {Numbers.Count(rounds, "iteration")}"
        );
        string text = TerminalCostNetwork.Train(loaded, options).ToJson();
        Write(call, output => output.Write(text));
        return Exit.Success;
    }
}
