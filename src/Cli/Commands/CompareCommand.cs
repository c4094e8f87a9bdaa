using System.Globalization;

namespace AoiiVerified.Cli;

/// <summary>aoii compare: simulates several policies on the same random paths, and reports their mean costs.</summary>
internal sealed class CompareCommand : AoiiCommand
{
    private static readonly string[] PaperPolicies = ["random", "round-robin", "erasure-aware", "mpc:1", "mpc:2"];
    private static readonly string[] FleetPolicies = ["random", "round-robin", "oldest", "greedy", "mpc:1"];
    private static readonly ComparisonOptions Defaults = new();

    private readonly Argument<string[]> scenarios = Operand<string[]>("SCENARIO", Problem.Forms);
    private readonly Option<string[]> policies = Repeatable(
        "--policy",
        "P,...",
        $"{PolicyName.Forms}. The default is the first three, mpc:1 and mpc:2. "
            + $"For a fleet: {PolicyName.FormsForFleet}. The default there is the first four and mpc:1."
    );
    private readonly Option<string[]> successes = Repeatable(
        "--success",
        "RHO,...",
        "The probabilities that a reading arrives, in place of the scenario's."
    );
    private readonly Option<string[]> budgets = Repeatable(
        "--budget",
        "R,...",
        "Let each policy pull in this share of the slots, and idle in the rest."
    );
    private readonly Option<string[]> pulls = Repeatable(
        "--pulls",
        "M,...",
        "The most sources of a fleet that are pulled in a slot, in place of the fleet's."
    );
    private readonly Option<string[]> estimators = Repeatable(
        "--estimator",
        "E,...",
        "The rules for the estimate: map, age-aware or last-value. The default is map."
    );
    private readonly Option<string?> ageCap = AgeCapOption(orNone: true);
    private readonly Option<long> slots = Whole(
        "--slots",
        Defaults.Slots,
        "Slots for each policy at each point. A fleet of over four sources has fewer by default."
    );
    private readonly Option<int> replications = Whole(
        "--replications",
        Defaults.Replications,
        "Independent runs that share those slots."
    );
    private readonly Option<int> seed = SeedOption();
    private readonly Option<int> threads = ThreadsOption();
    private readonly PolicyOptions policyOptions = new();
    private readonly Option<string?> shard = Text(
        "--shard",
        "I/N",
        "Run only share I, from 1 to N, of the points. A point is one scenario at one success, "
            + "and one budget or number of pulls."
    );
    private readonly Option<string> format = Choice("--format", "The form of the result.", "table", "csv", "json");
    private readonly Option<string?> plot = PlotOption(
        "--plot",
        "Also draw mean AoII: against the pulls, the budget or the success if several are given, "
            + "or else against the scenario."
    );
    private readonly Option<string?> gapPlot = PlotOption(
        "--gap-plot",
        "Also draw the paired gap to the best policy, which separates lines that overlap in --plot."
    );

    // The Python package saves its scenarios in temporary files, and gives what to call each one here.
    private readonly Option<string[]> names = new("--name") { Hidden = true };

    public CompareCommand()
        : base(
            "compare",
            "Mean AoII of policies, with confidence intervals.",
            "aoii compare fire-freeze --success 0.2,0.5,0.8 --policy random --policy mpc:1 --plot aoii.svg"
        )
    {
        policyOptions.Solution.Description += " It also gives a lower bound. Repeat it for several points.";
        Option[] problem = [policies, successes, budgets, pulls, estimators, ageCap];
        Option[] run = [slots, replications, seed, threads, policyOptions.Network, policyOptions.Solution, shard];
        AddAll(scenarios, [.. problem, .. run, format, plot, gapPlot, names]);
    }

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
        (string? plotPath, string? gapPath) = (PlotPath(call, plot), PlotPath(call, gapPlot));
        (int index, int count) = ParseShard(call.GetValue(shard) ?? "1/1");
        string[] sources = call.GetRequiredValue(scenarios);
        string[] titles = call.GetValue(names) is { Length: > 0 } named ? named : sources;
        Problem[] problems =
        [
            .. sources.Zip(titles).Distinct().Select(one => Problem.Load(one.First) with { Name = one.Second }),
        ];
        bool ofFleets = problems[0] is FleetProblem;
        if (Array.Find(problems, problem => problem is FleetProblem != ofFleets) is { } odd)
        {
            throw new InputException($"{odd.Name}: fleets and single scenarios cannot be compared in one run");
        }

        Estimator[] rules = [.. Listed(call, estimators).DefaultIfEmpty("map").Select(EstimatorNames.Parse)];
        string[] lists =
            call.GetValue(policies) is { Length: > 0 } given ? given
            : ofFleets ? FleetPolicies
            : PaperPolicies;
        Problem[] all = [.. problems.SelectMany(problem => Points(call, problem))];
        PolicyList asked = policyOptions.Read(call, lists, rules, all, Pipe);
        Problem[] points = [.. all.Where((_, position) => position % count == index - 1)];
        SweepSolutions solutions = policyOptions.Solutions(call, asked, points);
        PolicySweep sweep = ofFleets
            ? new FleetSweep([.. points.Cast<FleetProblem>()], asked, solutions, options)
            : new SourceSweep([.. points.Cast<SourceProblem>()], asked, solutions, options);
        ComparedPoint[] done = sweep.Compare(slotsGiven: call.GetResult(slots) is { Implicit: false });

        Array.ForEach(done, point => ComparisonDoubts.Warn(point, options, Pipe));
        ComparisonRows rows = new(
            done,
            options,
            withBudget: Listed(call, budgets).Length > 0,
            ofFleets,
            withCost: Pipe is not null
        );
        Write(
            call,
            call.GetValue(format) switch
            {
                "csv" => rows.WriteCsv,
                "json" => rows.WriteJson,
                _ => new ComparisonTable(done, options).Write,
            }
        );
        ComparisonPlot.Against against =
            Listed(call, pulls).Length > 1 ? ComparisonPlot.Against.Pulls
            : Listed(call, budgets).Length > 1 ? ComparisonPlot.Against.Budget
            : Listed(call, successes).Length > 1 ? ComparisonPlot.Against.Success
            : ComparisonPlot.Against.Scenario;
        WritePlot(plotPath, new ComparisonPlot(done, against).WriteMeans);
        WritePlot(gapPath, new ComparisonPlot(done, against).WriteGaps);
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

    /// <summary>Warns if the long run of a source, or of a fleet's first such source, depends on its start.</summary>
    private static void WarnOfStart(Problem problem)
    {
        (string? place, Scenario? scenario) = problem is FleetProblem { Fleet: var fleet }
            ? fleet
                .Kinds.Where(kind => new ChainGraph(kind.Scenario).ClosedClasses().Length > 1)
                .Select(kind => ($"{problem.Name}: {kind.Place}", kind.Scenario))
                .FirstOrDefault()
            : (problem.Name, problem.Scenarios.Single());
        if (scenario is not null && ScenarioReport.StartDependence(scenario, new(scenario)) is { } warning)
        {
            Terminal.Warning($"{place}: {warning}");
        }
    }

    /// <summary>The points of one problem: every success probability with every budget or number of pulls.</summary>
    private IEnumerable<Problem> Points(ParseResult call, Problem problem)
    {
        Problem capped = problem.With(null, call.GetValue(ageCap), mayBeUncapped: true);
        WarnOfStart(capped);
        double? Share(string? text) =>
            text is null ? null : InputException.At(budgets.Name, () => Numbers.ToDouble(Numbers.ParseExact(text)));
        return from success in Listed(call, successes).DefaultIfEmpty()
            let atSuccess = capped.With(success, null)
            from most in Listed(call, pulls).DefaultIfEmpty()
            from share in Listed(call, budgets).DefaultIfEmpty()
            select atSuccess.WithPulls(most).WithBudget(Share(share));
    }
}
