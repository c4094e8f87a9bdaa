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
        Fraction? share = new HeaderOptions(Budget: call.GetValue(budget)).Share;
        Problem problem = Problem
            .Load(call.GetRequiredValue(scenario))
            .With(call.GetValue(success), call.GetValue(ageCap))
            .WithPulls(call.GetValue(pulls))
            .WithBudget(share is { } exact ? Numbers.ToDouble(exact) : null);
        Limits.RequireRange("slots", call.GetValue(slots), 1, Limits.Slots);
        PolicyList asked = policyOptions.ReadOne(call, policy, estimator, problem, Pipe);
        if (problem is SourceProblem source)
        {
            Trace(call, source, asked, Header(call, source, asked).WithBudget(share), plotPath);
        }
        else
        {
            Trace(call, (FleetProblem)problem, asked);
        }

        return Exit.Success;
    }

    private void Trace(ParseResult call, SourceProblem problem, PolicyList asked, TraceHeader header, string? plotPath)
    {
        int runSeed = call.GetValue(seed);
        Policy chosen = policyOptions.PrepareOne(call, problem, asked, new() { Seed = runSeed });
        List<TracedSlot> drawn = [];
        WriteSlots(call, output =>
        {
            TraceEngine engine = Start(call, output, header, chosen, runSeed);
            SimulatedSource source = new(header.Scenario, runSeed);
            return () =>
            {
                string sensor = engine.Choose();
                Pull pull = header.Scenario.FindPull(sensor, source.Pull(sensor));
                TracedSlot traced = engine.Write(pull, source.State, null);
                if (drawn.Count < RunPlot.MostSlots)
                {
                    drawn.Add(traced);
                }
            };
        });
        if (plotPath is not null && drawn.Count < call.GetValue(slots))
        {
            Terminal.Note($"the plot shows the first {Numbers.Count(drawn.Count, "slot")}");
        }

        WritePlot(plotPath, new RunPlot(problem, chosen, drawn).Write);
    }

    private void Trace(ParseResult call, FleetProblem problem, PolicyList asked)
    {
        problem.Refuse(call, plot);
        FleetPolicy chosen = new FleetSweep(
            [problem],
            asked,
            policyOptions.Solutions(call, asked, problem),
            new()
        ).PoliciesOf(0)[0];
        PolicyName claim = problem.ParsePolicy(chosen.Name);
        FleetHeader header = new(problem.Fleet, asked.Estimators[0], claim, call.GetValue(depth) ?? 0);
        WriteSlots(call, output =>
        {
            FleetTrace trace = new(header, chosen, call.GetValue(seed), own => Start(call, output, own));
            FleetTraceFile.WriteHeader(output, header, call.GetValue(InFractions));
            return trace.WriteSlot;
        });
    }

    /// <summary>Writes a trace, given a function that begins it and returns the writer of its next slot.</summary>
    private void WriteSlots(ParseResult call, Func<TextWriter, Action> begin) => Write(call, output =>
        {
            (Action writeSlot, long count) = (begin(output), call.GetValue(slots));

            // A progress bar would be mixed up with a trace that goes to the terminal.
            _ = WritesToFile(call) ? Terminal.WithProgress("tracing", count, Simulate) : Simulate(null);

            bool Simulate(IProgress<long>? progress)
            {
                for (long slot = 0; slot < count; slot++)
                {
                    writeSlot();
                    progress?.Report(1);
                }

                return true;
            }
        });

    /// <summary>The header claims no policy if that is a Python one, since nothing could check the claim.</summary>
    private TraceHeader Header(ParseResult call, SourceProblem problem, PolicyList asked)
    {
        PolicyName? rule = asked.BuiltIn(asked.Names[0]);
        int valueDepth = call.GetValue(depth) ?? (rule?.Kind == PolicyKind.Mpc ? rule.Depth : 0);
        Limits.RequireRange("depth", valueDepth, 0, Limits.Depth);
        return new(
            problem.Scenario,
            asked.Estimators[0],
            valueDepth,
            rule,
            estimatesGiven: PolicyList.Own(asked.Names[0], Pipe)?.GivesEstimates ?? false
        );
    }
}
