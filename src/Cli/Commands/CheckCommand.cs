using AoiiVerified.Conformance;

namespace AoiiVerified.Cli;

/// <summary><c>aoii check</c>: runs another program on generated cases, and judges its answers.</summary>
internal sealed class CheckCommand : JudgingCommand
{
    private const int LongestTimeout = 86_400;

    private static readonly string[] KnownFeatures =
    [
        "age-aware",
        "prices",
        "channels",
        "zero-delay",
        "noise",
        "penalty",
        "last-value",
        "start",
    ];

    private readonly Argument<string[]> command = new("COMMAND")
    {
        Description =
            "After --, the program to test and its arguments. It reads questions and prints answers, "
            + "or uses the files {in} and {out} if the arguments have both.",
        Arity = ArgumentArity.OneOrMore,
    };
    private readonly Option<int> seed = SeedOption();
    private readonly Option<int> cases = Whole(
        "--cases",
        new CheckOptions().Cases,
        "Small cases to generate. With --scenario the default is 24 for each."
    );
    private readonly Option<bool> smallOnly = new("--small-only") { Description = "Leave out the large cases." };
    private readonly Option<string[]> scenarios = Repeatable(
        "--scenario",
        "SCENARIO",
        "Ask only about this scenario. Repeatable."
    );
    private readonly Option<string?> timeout = Text(
        "--timeout",
        "SECONDS",
        "How long one run of the command may take. The default is 60."
    );
    private readonly Option<string[]> features = Repeatable(
        "--feature",
        "NAMES",
        $"Also test these, beyond the paper's model: {string.Join(", ", KnownFeatures)}."
    );
    private readonly Option<string?> save = Text(
        "--save",
        "FILE",
        "On a failure, save the smallest failing case as a trace with the right answers."
    );

    public CheckCommand()
        : base(
            "check",
            "Test another implementation on generated cases, and say what is wrong with it.",
            "aoii check --save failing.jsonl -- python3 my_belief.py"
        ) =>
        AddAll(
            command,
            ToleranceOption,
            Precision,
            Strict,
            seed,
            cases,
            smallOnly,
            scenarios,
            Success,
            AgeCap,
            timeout,
            features,
            save,
            Format
        );

    protected override int Run(ParseResult call)
    {
        string[] words = call.GetRequiredValue(command);
        if (words[0].StartsWith('-'))
        {
            throw Names.Unknown("option", words[0], [.. Options.Select(option => option.Name)]);
        }

        string[] wanted = Listed(call, features);
        if (wanted.Except(KnownFeatures).FirstOrDefault() is { } unknown)
        {
            throw Names.Unknown("feature", unknown, KnownFeatures);
        }

        double seconds = Number(call, timeout, 60);
        if (seconds is not (> 0 and <= LongestTimeout))
        {
            throw new InputException($"--timeout must be above 0 and at most {Numbers.Count(LongestTimeout)} seconds");
        }

        RequireWritable(call.GetValue(save));
        CheckOptions options = new()
        {
            Tolerance = Tolerance(call),
            SinglePrecision = IsSingle(call),
            Strict = call.GetValue(Strict),
            Seed = call.GetValue(seed),
            SmallOnly = call.GetValue(smallOnly),
            AgeAware = wanted.Contains("age-aware"),
            Prices = wanted.Contains("prices"),
            Channels = wanted.Contains("channels"),
            ZeroDelay = wanted.Contains("zero-delay"),
            Noise = wanted.Contains("noise"),
            Penalty = wanted.Contains("penalty"),
            LastValue = wanted.Contains("last-value"),
            Start = wanted.Contains("start"),
        };
        Array.ForEach(LoadScenarios(call, call.GetValue(scenarios) ?? []), options.Scenarios.Add);
        // The default depends on the number of scenarios, so the option is passed on only if it was given.
        if (call.GetResult(cases) is { Implicit: false })
        {
            options.Cases = call.GetValue(cases);
        }

        Report report = ConformanceCheck.RunCommand(words, options, TimeSpan.FromSeconds(seconds), Interruption.Token);
        int status = Conclude(call, report);
        if (call.GetValue(save) is { } path && report.FailingTrace is { } trace)
        {
            Terminal.Write(path, output => output.Write(trace));
            Terminal.Note($"saved the failing case, with the right answers, to {path}");
        }

        return status;
    }
}
