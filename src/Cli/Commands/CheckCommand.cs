using AoiiVerified.Conformance;

namespace AoiiVerified.Cli;

internal sealed class CheckCommand : JudgingCommand
{
    private const int LongestTimeout = 86_400;

    private static readonly string[] KnownFeatures = ["age-aware", "prices", "channels"];

    private readonly Argument<string[]> command = new("COMMAND")
    {
        Description = "After --, the program to test and its arguments. It reads questions and prints answers.",
        Arity = ArgumentArity.OneOrMore,
    };
    private readonly Option<int> seed = SeedOption();
    private readonly Option<int> cases = Whole("--cases", new CheckOptions().Cases, "Cases to generate.");
    private readonly Option<string?> timeout = Text(
        "--timeout",
        "SECONDS",
        "How long one run of the command may take. The default is 60."
    );
    private readonly Option<string[]> features = Repeatable(
        "--feature",
        string.Join(',', KnownFeatures),
        "Also test these, beyond the paper's model. Repeatable."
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
        ) => AddAll(command, ToleranceOption, Strict, seed, cases, timeout, features, save, Format);

    protected override int Run(ParseResult call)
    {
        string[] words = call.GetRequiredValue(command);
        if (words[0].StartsWith('-'))
        {
            throw Names.Unknown("option", words[0], [.. Options.Select(option => option.Name)]);
        }

        string[] wanted = Listed(call, features);
        foreach (string unknown in wanted.Except(KnownFeatures))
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
            Strict = call.GetValue(Strict),
            Seed = call.GetValue(seed),
            Cases = call.GetValue(cases),
            AgeAware = wanted.Contains("age-aware"),
            Prices = wanted.Contains("prices"),
            Channels = wanted.Contains("channels"),
        };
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
