namespace AoiiVerified.Cli;

/// <summary>
/// The options --network and --solution, which the commands that run policies share, and the step from their options
/// to a sweep.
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

    /// <summary>Reads the policies for some points, which are all sources or all fleets.</summary>
    /// <param name="call">The command line.</param>
    /// <param name="lists">The values of --policy. Each is a list with commas, or the name of a Python policy.</param>
    /// <param name="estimators">The rules for the estimate.</param>
    /// <param name="points">At least one.</param>
    /// <param name="pipe">The pipe to Python, if there is one.</param>
    public PolicyList Read(
        ParseResult call,
        IEnumerable<string> lists,
        Estimator[] estimators,
        Problem[] points,
        Pipe? pipe
    )
    {
        (points[0] as FleetProblem)?.Refuse(call, Network);
        string[] sensors =
        [
            .. from point in points.OfType<SourceProblem>() from sensor in point.Scenario.Sensors select sensor.Name,
        ];
        IEnumerable<string> Split(string list) =>
            PolicyList.Own(list, pipe) is null
                ? PolicyName.SplitList(list, sensors).Select(name => points[0].ParsePolicy(name).ToString())
                : [list];
        PolicyList asked = new([.. lists.SelectMany(Split).Distinct()], estimators, call.GetValue(Network), pipe);
        return asked.Network is null || asked.Has(PolicyKind.RlMpc)
            ? asked
            : throw new InputException("--network is only for rl-mpc; add --policy rl-mpc:1");
    }

    /// <summary>Reads the one policy of a single run, which is mpc:1 by default.</summary>
    public PolicyList ReadOne(
        ParseResult call,
        Option<string?> policy,
        Option<string> estimator,
        Problem point,
        Pipe? pipe
    )
    {
        Estimator rule = EstimatorNames.Parse(call.GetRequiredValue(estimator));
        PolicyList asked = Read(call, [call.GetValue(policy) ?? "mpc:1"], [rule], [point], pipe);
        string name = asked.Names is [string only]
            ? only
            : throw new InputException(
                $"--policy: a {call.CommandResult.Command.Name} follows one policy; compare takes several"
            );
        PolicyName? solved = asked.Solved.SingleOrDefault();
        if (solved is null && point is SourceProblem && call.GetValue(Solution) is { Length: > 0 })
        {
            throw new InputException("--solution is only for controller and gain-index; add --policy controller");
        }

        if (solved is null || call.GetResult(estimator) is not { Implicit: false })
        {
            return asked;
        }

        PolicyName holding = solved with { HoldsLastValue = true };
        string? fault = (solved.HoldsLastValue, rule) switch
        {
            (true, Estimator.LastValue) => null,
            (true, _) => "holds the last value; leave out --estimator",
            (false, Estimator.LastValue) => $"gives its own estimates; leave out --estimator, or use {holding}",
            _ => "gives its own estimates; leave out --estimator",
        };
        return fault is null ? asked : throw new InputException($"{name} {fault}");
    }

    /// <summary>Reads the files given with --solution, and checks that there is one for each point.</summary>
    public SweepSolutions Solutions(ParseResult call, PolicyList asked, params Problem[] points)
    {
        SweepSolutions solutions = new(call.GetValue(Solution) ?? [], [.. asked.Solved]);
        Array.ForEach(points, solutions.RequireFile);
        return solutions;
    }

    /// <summary>The policy of a single run of one source, ready for a monitor.</summary>
    public Policy PrepareOne(ParseResult call, SourceProblem point, PolicyList asked, MonitorOptions options)
    {
        ComparisonOptions least = new()
        {
            Seed = options.Seed,
            Uncapped = options.Uncapped,
            Replications = 2,
        };
        return new SourceSweep([point], asked, Solutions(call, asked, point), least).PoliciesOf(0)[0];
    }
}
