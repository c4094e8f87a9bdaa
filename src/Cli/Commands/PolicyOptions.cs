namespace AoiiVerified.Cli;

/// <summary>
/// The options --network and --solution, which compare and trace share. RL-MPC needs a network and a controller needs a
/// solution, so where no file is given, this class trains or solves first.
/// </summary>
internal sealed class PolicyOptions
{
    public const string Names = "random, round-robin, erasure-aware, fixed:NAME, mpc:DEPTH, rl-mpc:DEPTH or controller";

    public Option<string?> Network { get; } =
        new("--network")
        {
            Description = "A network from train, for rl-mpc. Without it, rl-mpc trains first.",
            HelpName = "FILE",
        };

    public Option<string[]> Solution { get; } =
        new("--solution")
        {
            Description = "A solution from solve, for controller. Without it, controller solves first.",
            HelpName = "FILE",
        };

    /// <summary>Parses the values of --policy, which are lists with commas, and drops repeats.</summary>
    public static PolicyName[] Parse(IEnumerable<string> lists, IEnumerable<SweepPoint> points)
    {
        string[] sensors = [.. points.SelectMany(point => point.Scenario.Sensors).Select(sensor => sensor.Name)];
        return [.. lists.SelectMany(list => PolicyName.SplitList(list, sensors)).Select(PolicyName.Parse).Distinct()];
    }

    /// <summary>
    /// Builds a sweep that is ready to run. All input is checked before any training or solving, as those are slow.
    /// </summary>
    public (Sweep Sweep, SweepSolutions Solutions) Prepare(
        ParseResult call,
        SweepPoint[] points,
        PolicyName[] names,
        Estimator[] estimators,
        ComparisonOptions comparison
    )
    {
        string? networkPath = call.GetValue(Network);
        if (networkPath is not null && names.All(name => name.Kind != PolicyKind.RlMpc))
        {
            throw new InputException("--network is only for rl-mpc; add --policy rl-mpc:1");
        }

        SweepSolutions solutions = new(call.GetValue(Solution) ?? [], points);
        Sweep sweep = new(
            points,
            names.Select(name => name.ToString()),
            new SweepOptions
            {
                Estimators = estimators,
                Comparison = comparison,
                Network = networkPath is null ? null : TerminalCostNetwork.Load(networkPath, Terminal.Note),
                Solve = scenario => solutions.Of(scenario)!,
            }
        );
        if (names.Any(name => name.Kind == PolicyKind.Controller))
        {
            solutions.SolveMissing(comparison.Threads);
        }

        if (sweep.NetworksToTrain is > 0 and int count)
        {
            Terminal.Note($"training {Numbers.Count(count, "network")} for rl-mpc; aoii train saves one for --network");
            Terminal.WithProgress("training", count * new TrainingOptions().Iterations, progress =>
            {
                sweep.Train(progress);
                return true;
            });
        }

        return (sweep, solutions);
    }
}
