using Fractions;

namespace AoiiVerified.Cli;

/// <summary>aoii trace: simulates one policy, and writes every slot with its reference values.</summary>
internal sealed class TraceCommand : EngineCommand
{
    private readonly Argument<string> scenario = Operand<string>("SCENARIO", Problem.Forms);
    private readonly Option<string?> policy = Text(
        "--policy",
        "P",
        $"{PolicyName.Forms}. The default is mpc:1. For a fleet: {PolicyName.FormsForFleet}."
    );
    private readonly Option<string?> success = SuccessOption();
    private readonly Option<string?> budget = Text(
        "--budget",
        "R",
        "The share of the slots in which the policy may pull. It idles in the rest."
    );
    private readonly Option<string?> pulls = PullsOption();
    private readonly Option<string> estimator = EstimatorOption();
    private readonly Option<string?> ageCap = AgeCapOption(orNone: false);
    private readonly Option<long> slots = Whole("--slots", 100L, "Slots to simulate.");
    private readonly Option<int> seed = SeedOption();
    private readonly Option<int?> depth = OptionalWhole(
        "--depth",
        "The depth of the action values. The default is that of mpc, and 0 (none) for other policies."
    );
    private readonly PolicyOptions policyOptions = new();
    private readonly Option<string?> plot = PlotOption(
        "--plot",
        $"Also draw the run, up to {RunPlot.MostSlots} slots: the state, the estimate, the erasures and the age."
    );

    public TraceCommand()
        : base(
            "trace",
            "Simulate, and write a reference trace.",
            "aoii trace grid:5x5 --policy mpc:2 --slots 200 -o trace.jsonl"
        )
    {
        Option[] run = [policy, success, budget, pulls, estimator, ageCap, slots, seed, depth];
        AddAll(scenario, [.. run, policyOptions.Network, policyOptions.Solution, Engine, InFractions, plot]);
    }

    protected override int Run(ParseResult call)
    {
        string? plotPath = PlotPath(call, plot);
        string name = call.GetRequiredValue(scenario);
        Problem problem = Problem.Load(name).With(call.GetValue(success), call.GetValue(ageCap), call.GetValue(pulls));
        if (problem.Scenario is not { } loaded)
        {
            return TraceFleet(call, problem);
        }

        Fraction? share = new HeaderOptions(Budget: call.GetValue(budget)).Share;
        SweepPoint point = new(name, loaded, share is { } exact ? Numbers.ToDouble(exact) : null);
        long count = call.GetValue(slots);
        int runSeed = call.GetValue(seed);
        Limits.RequireRange("slots", count, 1, Limits.Slots);
        string policyName = policyOptions.ParseOne(call, policy, estimator, point, Pipe);
        TraceHeader header = Header(call, point, policyName).WithBudget(share);
        Policy chosen = policyOptions.PrepareOne(
            call,
            point,
            policyName,
            header.Estimator,
            new() { Seed = runSeed },
            Pipe
        );

        List<TracedSlot> drawn = [];
        Write(call, output =>
        {
            TraceEngine engine = Start(call, output, header, chosen, runSeed);
            SimulatedSource source = new(header.Scenario, runSeed);

            // A progress bar would be mixed up with a trace that goes to the terminal.
            _ = WritesToFile(call) ? Terminal.WithProgress("tracing", count, Simulate) : Simulate(null);

            bool Simulate(IProgress<long>? progress)
            {
                for (long slot = 0; slot < count; slot++)
                {
                    string sensor = engine.Choose();
                    Pull pull = header.Scenario.FindPull(sensor, source.Pull(sensor));
                    TracedSlot traced = engine.Write(pull, source.State, null);
                    if (slot < RunPlot.MostSlots)
                    {
                        drawn.Add(traced);
                    }

                    progress?.Report(1);
                }

                return true;
            }
        });
        if (plotPath is not null && drawn.Count < count)
        {
            Terminal.Note($"the plot shows the first {Numbers.Count(drawn.Count, "slot")}");
        }

        WritePlot(plotPath, new RunPlot(point, chosen, drawn).Write);
        return Exit.Success;
    }

    private int TraceFleet(ParseResult call, Problem problem)
    {
        problem.RefuseForFleet(call, budget, plot, policyOptions.Network);
        (long count, int runSeed) = (call.GetValue(slots), call.GetValue(seed));
        Limits.RequireRange("slots", count, 1, Limits.Slots);
        Estimator rule = EstimatorNames.Parse(call.GetRequiredValue(estimator));
        string[] files = call.GetValue(policyOptions.Solution) ?? [];
        FleetSweep sweep = new(
            [problem],
            [call.GetValue(policy) ?? "mpc:1"],
            [rule],
            new ComparisonOptions(),
            files,
            null
        );
        FleetPolicy chosen =
            sweep.PoliciesPerPoint == 1
                ? sweep.PoliciesOf(problem)[0]
                : throw new InputException("--policy: a trace follows one policy; compare takes several");
        PolicyOptions.RefuseUnusedEstimator(call, estimator, chosen.Name, chosen.GivesEstimates);
        FleetHeader header = new(
            problem.Fleet!,
            rule,
            PolicyName.ParseForFleet(chosen.Name),
            call.GetValue(depth) ?? 0
        );
        Write(call, output =>
        {
            bool Simulate(IProgress<long>? progress)
            {
                TraceEngine Engine(TraceHeader own) => Start(call, output, own);
                new FleetTrace(header, chosen, runSeed).Write(
                    output,
                    count,
                    call.GetValue(InFractions),
                    Engine,
                    progress
                );
                return true;
            }

            _ = WritesToFile(call) ? Terminal.WithProgress("tracing", count, Simulate) : Simulate(null);
        });
        return Exit.Success;
    }

    /// <summary>The header claims no policy if that is a Python one, since nothing could check the claim.</summary>
    private TraceHeader Header(ParseResult call, SweepPoint point, string name)
    {
        PolicyName? rule = PolicyOptions.BuiltIn(name, Pipe);
        int valueDepth = call.GetValue(depth) ?? (rule?.Kind == PolicyKind.Mpc ? rule.Depth : 0);
        Limits.RequireRange("depth", valueDepth, 0, Limits.Depth);
        return new(
            point.Scenario,
            EstimatorNames.Parse(call.GetRequiredValue(estimator)),
            valueDepth,
            rule,
            estimatesGiven: PolicyOptions.Own(name, Pipe)?.GivesEstimates ?? false
        );
    }
}
