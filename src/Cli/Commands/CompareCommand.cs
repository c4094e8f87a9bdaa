using System.Globalization;

namespace AoiiVerified.Cli;

internal sealed class CompareCommand : AoiiCommand
{
    private static readonly string[] PaperPolicies = ["random", "round-robin", "erasure-aware", "mpc:1", "mpc:2"];

    private readonly Argument<string[]> scenarios = ScenarioArgument<string[]>();
    private readonly Option<string[]> policies = Repeatable(
        "--policy",
        "P",
        "random, round-robin, erasure-aware, fixed:NAME, mpc:DEPTH or rl-mpc:DEPTH. Repeatable. The default is the first three, mpc:1 and mpc:2."
    );
    private readonly Option<string[]> successes = Repeatable(
        "--success",
        "RHO,...",
        "The probabilities that a reading arrives, in place of the scenario's."
    );
    private readonly Option<string[]> estimators = Repeatable(
        "--estimator",
        "map,age-aware",
        "The rule for the estimate, or both. The default is map."
    );
    private readonly Option<string?> ageCap = AgeCapOption(orNone: true);
    private readonly Option<long> slots = Whole(
        "--slots",
        new ComparisonOptions().Slots,
        "Slots for each policy at each point."
    );
    private readonly Option<int> replications = Whole(
        "--replications",
        new ComparisonOptions().Replications,
        "Independent runs that share those slots."
    );
    private readonly Option<int> seed = SeedOption();
    private readonly Option<int> threads = ThreadsOption();
    private readonly Option<string?> network = Text(
        "--network",
        "FILE",
        "A network from train, for rl-mpc. Without it, rl-mpc trains first."
    );
    private readonly Option<string?> shard = Text(
        "--shard",
        "I/N",
        "Run only share I, from 1 to N, of the points. A point is one scenario at one success."
    );
    private readonly Option<string> format = Choice("--format", "The form of the result.", "table", "csv", "json");
    private readonly Option<string?> plot = Text(
        "--plot",
        "FILE.svg",
        "Also draw mean AoII, against success if several are given and against the scenario otherwise."
    );

    public CompareCommand()
        : base(
            "compare",
            "Mean AoII of policies, with confidence intervals.",
            "aoii compare fire-freeze --success 0.2,0.5,0.8 --policy random --policy mpc:1 --plot aoii.svg"
        ) =>
        AddAll(
            scenarios,
            policies,
            successes,
            estimators,
            ageCap,
            slots,
            replications,
            seed,
            threads,
            network,
            shard,
            format,
            plot
        );

    protected override int Run(ParseResult call)
    {
        ComparisonOptions options = new()
        {
            Slots = call.GetValue(slots),
            Replications = call.GetValue(replications),
            Seed = call.GetValue(seed),
            Threads = Threads(call.GetValue(threads)),
            Uncapped = call.GetValue(ageCap) == Overrides.NoCap,
        };
        options.Validate();
        string? plotPath = call.GetValue(plot);
        RequireWritable(plotPath);
        if (plotPath is not null && Path.GetExtension(plotPath).ToUpperInvariant() is not (".SVG" or ""))
        {
            throw new InputException($"--plot: {plotPath}: plots are SVG, so name the file .svg");
        }

        PolicyName[] names =
        [
            .. (call.GetValue(policies) is { Length: > 0 } given ? given : PaperPolicies)
                .Select(PolicyName.Parse)
                .Distinct(),
        ];
        Estimator[] rules = [.. Listed(call, estimators).DefaultIfEmpty("map").Select(EstimatorNames.Parse)];
        PolicyFactory factory = new(
            names,
            call.GetValue(network),
            new TrainingOptions
            {
                Seed = options.Seed,
                Threads = options.Threads,
                Uncapped = options.Uncapped,
            }
        );
        Point[] points = Points(call);
        Policy[][] contenders = factory.Create([.. points.Select(point => (point.Name, point.Scenario))], rules);

        Point[] done = Terminal.WithProgress(
            "simulating",
            (double)options.Slots * contenders.Sum(own => own.Length),
            progress =>
                points
                    .Zip(contenders, (point, own) =>
                        point with
                        {
                            Results = Comparison.Run(point.Scenario, own, options with { Progress = progress }),
                        }
                    )
                    .ToArray()
        );

        ComparisonReport report = new(done, options);
        Write(
            call,
            call.GetValue(format) switch
            {
                "csv" => report.WriteCsv,
                "json" => report.WriteJson,
                _ => report.WriteTable,
            }
        );
        if (plotPath is not null)
        {
            Terminal.Write(plotPath, output => ComparisonPlot.Write(output, done, Listed(call, successes).Length > 1));
        }

        return Exit.Success;
    }

    private static (int Index, int Count) ParseShard(string text) =>
        text.Split('/') is [string first, string second]
        && int.TryParse(first, CultureInfo.InvariantCulture, out int index)
        && int.TryParse(second, CultureInfo.InvariantCulture, out int count)
        && index >= 1
        && index <= count
            ? (index, count)
            : throw new InputException($"--shard: {Names.Quote(text)} is not I/N with I from 1 to N, such as 2/8");

    private Point[] Points(ParseResult call)
    {
        (int index, int count) = ParseShard(call.GetValue(shard) ?? "1/1");
        List<Point> points = [];
        foreach (string name in call.GetRequiredValue(scenarios).Distinct())
        {
            Scenario scenario = Overrides.Load(name, null, call.GetValue(ageCap), mayBeUncapped: true);
            if (ScenarioReport.StartDependence(scenario, new ChainAnalysis(scenario)) is { } warning)
            {
                Terminal.Warning($"{name}: {warning}");
            }

            points.AddRange(
                Listed(call, successes)
                    .DefaultIfEmpty()
                    .Select(success => new Point(name, Overrides.WithSuccess(scenario, success), []))
            );
        }

        return [.. points.Where((_, position) => position % count == index - 1)];
    }
}
