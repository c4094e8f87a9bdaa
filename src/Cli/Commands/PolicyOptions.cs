namespace AoiiVerified.Cli;

/// <summary>
/// The options --network and --solution, which compare and trace share. RL-MPC needs a network and a controller needs a
/// solution, so where no file is given, this class trains or solves first.
/// </summary>
internal sealed class PolicyOptions
{
    public Option<string?> Network { get; } =
        new("--network")
        {
            Description = "A network from train, for rl-mpc. Without it, rl-mpc trains first.",
            HelpName = "FILE",
        };

    public Option<string[]> Solution { get; } =
        new("--solution")
        {
            Description = "A file from solve, for controller or gain-index. Without it, they solve first.",
            HelpName = "FILE",
        };

    /// <summary>
    /// The names in the values of --policy, which are lists with commas, without repeats. The name of a Python policy
    /// is a whole value.
    /// </summary>
    public static string[] Parse(IEnumerable<string> lists, IEnumerable<SweepPoint> points, Pipe? pipe)
    {
        string[] sensors = [.. points.SelectMany(point => point.Scenario.Sensors).Select(sensor => sensor.Name)];
        IEnumerable<string> Split(string list) =>
            Own(list, pipe) is null
                ? PolicyName.SplitList(list, sensors).Select(name => PolicyName.Parse(name).ToString())
                : [list];
        return [.. lists.SelectMany(Split).Distinct()];
    }

    /// <summary>The Python policy of this name, or null.</summary>
    public static Policy? Own(string name, Pipe? pipe) => pipe?.OwnPolicies.FirstOrDefault(own => own.Name == name);

    /// <summary>The built-in policy of this name, or null if it is a Python policy's.</summary>
    public static PolicyName? BuiltIn(string name, Pipe? pipe) =>
        Own(name, pipe) is null ? PolicyName.Parse(name) : null;

    /// <summary>The name of the one policy of a single run, which is mpc:1 by default.</summary>
    public string ParseOne(ParseResult call, Option<string?> policy, Option estimator, SweepPoint point, Pipe? pipe)
    {
        string name = Parse([call.GetValue(policy) ?? "mpc:1"], [point], pipe) is [string only]
            ? only
            : throw new InputException(
                $"--policy: a {call.CommandResult.Command.Name} follows one policy; compare takes several"
            );
        bool givesEstimates = BuiltIn(name, pipe)?.GivesEstimates ?? false;
        if (!givesEstimates && call.GetValue(Solution) is { Length: > 0 })
        {
            throw new InputException("--solution is only for controller and gain-index; add --policy controller");
        }

        RefuseUnusedEstimator(call, estimator, name, givesEstimates);
        return name;
    }

    public static void RefuseUnusedEstimator(ParseResult call, Option estimator, string policy, bool givesEstimates)
    {
        if (givesEstimates && call.GetResult(estimator) is { Implicit: false })
        {
            throw new InputException($"{policy} gives its own estimates; leave out --estimator");
        }
    }

    /// <summary>
    /// Builds a sweep that is ready to run. All input is checked before any training or solving, as those are slow.
    /// </summary>
    public (Sweep Sweep, SweepSolutions Solutions) Prepare(
        ParseResult call,
        SweepPoint[] points,
        string[] names,
        Estimator[] estimators,
        ComparisonOptions comparison,
        Pipe? pipe
    )
    {
        PolicyKind?[] kinds = Array.ConvertAll(names, name => BuiltIn(name, pipe)?.Kind);
        string? networkPath = call.GetValue(Network);
        if (networkPath is not null && !kinds.Contains(PolicyKind.RlMpc))
        {
            throw new InputException("--network is only for rl-mpc; add --policy rl-mpc:1");
        }

        SweepSolutions solutions = new(call.GetValue(Solution) ?? []);
        Array.ForEach(points, solutions.RequireFile);
        Sweep sweep = new(
            points,
            names,
            new SweepOptions
            {
                Estimators = estimators,
                Comparison = comparison,
                Network = networkPath is null ? null : TerminalCostNetwork.Load(networkPath, Terminal.Note),
                Solve = scenario => solutions.Of(scenario)!,
                SolveUnderBudget = (scenario, budget) => solutions.Of(scenario, budget)!,
                OwnPolicies = pipe?.OwnPolicies ?? [],
            }
        );
        if (kinds.Contains(PolicyKind.Controller))
        {
            Array.ForEach(points, point => solutions.SolveIfMissing(point, comparison.Threads));
        }

        if (kinds.Contains(PolicyKind.GainIndex))
        {
            Array.ForEach(points, point => solutions.SolveBudgetIfMissing(point, comparison.Threads));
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

    /// <summary>The policy of a single run, ready for a monitor.</summary>
    public Policy PrepareOne(
        ParseResult call,
        SweepPoint point,
        string name,
        Estimator estimator,
        MonitorOptions options,
        Pipe? pipe
    )
    {
        ComparisonOptions least = new()
        {
            Seed = options.Seed,
            Uncapped = options.Uncapped,
            Replications = 2,
        };
        return Prepare(call, [point], [name], [estimator], least, pipe).Sweep.GetPolicies(point)[0];
    }
}
