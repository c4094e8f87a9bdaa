namespace AoiiVerified.Cli;

/// <summary>Turns policy names into policies, loading or training the networks that RL-MPC needs.</summary>
internal sealed class PolicyFactory
{
    private readonly PolicyName[] names;
    private readonly string? networkPath;
    private readonly TerminalCostNetwork? network;
    private readonly TrainingOptions training;

    public PolicyFactory(PolicyName[] names, string? networkPath, TrainingOptions training)
    {
        if (networkPath is not null && names.All(name => name.Kind != PolicyKind.RlMpc))
        {
            throw new InputException("--network is only for rl-mpc; add --policy rl-mpc:1");
        }

        this.names = names;
        this.networkPath = networkPath;
        this.training = training;
        network = networkPath is null ? null : new TerminalCostNetwork(NetworkFile.Load(networkPath, Terminal.Note));
    }

    /// <summary>For each scenario, every policy with every estimator. All are checked before any is trained.</summary>
    public Policy[][] Create((string Name, Scenario Scenario)[] scenarios, Estimator[] estimators)
    {
        bool learns = names.Any(name => name.Kind == PolicyKind.RlMpc);
        (string Name, Scenario Scenario, Estimator Estimator)[] problems =
        [
            .. from point in scenarios from estimator in estimators select (point.Name, point.Scenario, estimator),
        ];
        foreach ((string label, Scenario scenario, Estimator estimator) in problems)
        {
            InputException.At(label, () =>
                Array.ForEach(names, name => new Policy(name, estimator).RequireFits(scenario, training.Uncapped))
            );
            if (network is not null)
            {
                InputException.At($"{networkPath} cannot be used on {label}", () =>
                    network.File.RequireFits(scenario, estimator, training.Uncapped)
                );
            }
            else if (learns)
            {
                InputException.At(label, () => training.Validate(scenario));
            }
        }

        TerminalCostNetwork?[] networks =
            learns && network is null && problems.Length > 0 ? Train(problems) : [.. problems.Select(_ => network)];
        return
        [
            .. networks
                .Chunk(estimators.Length)
                .Select(own =>
                    (
                        from name in names
                        from pair in estimators.Zip(own)
                        select new Policy(name, pair.First, name.Kind == PolicyKind.RlMpc ? pair.Second : null)
                    ).ToArray()
                ),
        ];
    }

    // Fitting is sequential, so several networks are trained side by side.
    private TerminalCostNetwork?[] Train((string Name, Scenario Scenario, Estimator Estimator)[] problems)
    {
        Terminal.Note(
            $"training {Numbers.Count(problems.Length, "network")} for rl-mpc; aoii train saves one for --network"
        );
        int threadsEach = Math.Max(1, training.Threads / problems.Length);
        return Terminal.WithProgress("training", problems.Length * training.Iterations, progress =>
            Workers.Map<TerminalCostNetwork?>(problems.Length, training.Threads, k =>
                TerminalCostNetwork.Train(
                    problems[k].Scenario,
                    training with
                    {
                        Estimator = problems[k].Estimator,
                        Threads = threadsEach,
                        Progress = new Callback<(int, double)>(_ => progress?.Report(1)),
                    }
                )
            )
        );
    }
}
