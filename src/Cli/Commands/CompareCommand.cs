using System.Globalization;

namespace AoiiVerified.Cli;

/// <summary>aoii compare: simulates several policies on the same random paths, and reports their mean costs.</summary>
internal sealed class CompareCommand : AoiiCommand
{
    private static readonly string[] PaperPolicies = ["random", "round-robin", "erasure-aware", "mpc:1", "mpc:2"];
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
        bool ofFleets = problems[0].Fleet is not null;
        if (Array.Find(problems, problem => problem.Fleet is null == ofFleets) is { } odd)
        {
            throw new InputException($"{odd.Name}: fleets and single scenarios cannot be compared in one run");
        }

        T[] Shard<T>(T[] all) => [.. all.Where((_, position) => position % count == index - 1)];
        Estimator[] rules = [.. Listed(call, estimators).DefaultIfEmpty("map").Select(EstimatorNames.Parse)];
        string[]? asked = call.GetValue(policies) is { Length: > 0 } given ? given : null;
        ComparedPoint[] done;
        if (ofFleets)
        {
            problems[0].RefuseForFleet(call, budgets, policyOptions.Network);
            string[] files = call.GetValue(policyOptions.Solution) ?? [];
            Problem[] points = Shard([.. problems.SelectMany(problem => FleetPoints(call, problem))]);
            FleetSweep sweep = new(points, asked ?? FleetSweep.DefaultPolicies, rules, options, files, Pipe);
            done = sweep.Run(slotsGiven: call.GetResult(slots) is { Implicit: false });
        }
        else
        {
            SweepPoint[] all = [.. problems.SelectMany(problem => Points(call, problem))];
            string[] chosen = PolicyOptions.Parse(asked ?? PaperPolicies, all, Pipe);
            (Sweep sweep, SweepSolutions solutions) = policyOptions.Prepare(
                call,
                Shard(all),
                chosen,
                rules,
                options,
                Pipe
            );
            done = Simulate(sweep, solutions, options);
        }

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

    private static ComparedPoint[] Simulate(Sweep sweep, SweepSolutions solutions, ComparisonOptions options)
    {
        double?[] bounds = [.. sweep.Points.Select(point => solutions.LowerBound(point, options.Uncapped))];
        IReadOnlyList<IReadOnlyList<PolicyResult>> results = Terminal.WithProgress(
            "simulating",
            (double)options.Slots * sweep.Points.Count * sweep.PoliciesPerPoint,
            progress => sweep.Run(progress)
        );
        return
        [
            .. sweep.Points.Select(
                (point, k) =>
                    ComparedPoint.Of(point, results[k]) with
                    {
                        Slots = options.Slots,
                        LowerBound = bounds[k],
                        LooseUpTo =
                            point.Budget is null && solutions.Of(point.Scenario) is { IsWide: true } wide
                                ? wide.Upper
                                : null,
                    }
            ),
        ];
    }

    /// <summary>The points of one fleet: every success probability with every number of pulls.</summary>
    private IEnumerable<Problem> FleetPoints(ParseResult call, Problem problem)
    {
        Fleet fleet = problem.Fleet!;
        if (
            fleet.Kinds.FirstOrDefault(kind => new ChainGraph(kind.Scenario).ClosedClasses().Length > 1) is { } forked
            && ScenarioReport.StartDependence(forked.Scenario, new ChainAnalysis(forked.Scenario)) is { } warning
        )
        {
            Terminal.Warning($"{problem.Name}: source {Names.Quote(forked.Name)}: {warning}");
        }

        return from success in Listed(call, successes).DefaultIfEmpty()
            let atSuccess = problem.With(success, call.GetValue(ageCap), mayBeUncapped: true)
            from most in Listed(call, pulls).DefaultIfEmpty()
            select atSuccess.With(null, null, most);
    }

    /// <summary>The points of one scenario: every success probability with every budget.</summary>
    private IEnumerable<SweepPoint> Points(ParseResult call, Problem problem)
    {
        string name = problem.Name;
        Scenario scenario = problem
            .With(null, call.GetValue(ageCap), Listed(call, pulls).FirstOrDefault(), mayBeUncapped: true)
            .Scenario!;
        if (ScenarioReport.StartDependence(scenario, new ChainAnalysis(scenario)) is { } warning)
        {
            Terminal.Warning($"{name}: {warning}");
        }

        double?[] shares =
        [
            .. Listed(call, budgets)
                .Select(text =>
                    (double?)InputException.At(budgets.Name, () => Numbers.ToDouble(Numbers.ParseExact(text)))
                ),
        ];
        return from success in Listed(call, successes).DefaultIfEmpty()
            let atSuccess = Overrides.WithSuccess(scenario, success)
            from share in shares.DefaultIfEmpty()
            select new SweepPoint(name, atSuccess, share);
    }
}
