namespace AoiiVerified.Model;

/// <summary>One point of a <see cref="Sweep"/>: a scenario and a budget at which the policies are compared.</summary>
/// <param name="name">What to call the scenario in errors.</param>
/// <param name="scenario">The scenario. Points that hold the same object share their networks.</param>
/// <param name="budget">The share of the slots in which every policy pulls, or null for no budget.</param>
public sealed class SweepPoint(string name, Scenario scenario, double? budget = null)
{
    /// <summary>What the scenario is called.</summary>
    public string Name => name;

    /// <summary>The scenario.</summary>
    public Scenario Scenario => scenario;

    /// <summary>The share of the slots in which every policy pulls, or null for no budget.</summary>
    public double? Budget => budget;
}

/// <summary>Settings of a <see cref="Sweep"/>.</summary>
public sealed class SweepOptions
{
    /// <summary>Each policy runs with each of these. The default is MAP alone.</summary>
    public IReadOnlyList<Estimator> Estimators { get; init; } = [Estimator.Map];

    /// <summary>Settings of each comparison. Training takes its seed, threads and cap from them too.</summary>
    public ComparisonOptions Comparison { get; init; } = new();

    /// <summary>The network for RL-MPC. Without it, one is trained for each scenario and estimator.</summary>
    public TerminalCostNetwork? Network { get; init; }

    /// <summary>Gives a scenario's solution, which the policy <c>controller</c> needs.</summary>
    public Func<Scenario, Solution>? Solve { get; init; }

    /// <summary>
    /// Gives a scenario's bound under a budget, which <c>gain-index</c> and <c>controller</c> need there.
    /// </summary>
    public Func<Scenario, double, LagrangianBound>? SolveUnderBudget { get; init; }

    /// <summary>As <see cref="Solve"/>, for the policy <c>controller:last-value</c>.</summary>
    public Func<Scenario, Solution>? SolveLastValue { get; init; }

    /// <summary>As <see cref="SolveUnderBudget"/>, for the two policies that end in <c>:last-value</c>.</summary>
    public Func<Scenario, double, LagrangianBound>? SolveLastValueUnderBudget { get; init; }

    /// <summary>
    /// Policies of one's own. The sweep's list may name them, and they hide built-in ones of the same name.
    /// </summary>
    public IReadOnlyList<Policy> OwnPolicies { get; init; } = [];
}

/// <summary>
/// A parameter sweep: it compares policies, given by name, at each of several points. Not thread-safe.
/// </summary>
public sealed class Sweep
{
    private readonly SweepOptions options;
    private readonly TrainingOptions training;
    private readonly Variant[] variants;
    private readonly Dictionary<(Scenario Scenario, Estimator Estimator), TerminalCostNetwork?> networks = [];

    /// <summary>Checks every policy at every point, so that nothing is refused after hours of work.</summary>
    /// <exception cref="InputException">A setting is out of range, or a policy does not fit a point.</exception>
    public Sweep(IEnumerable<SweepPoint> points, IEnumerable<string> policies, SweepOptions? options = null)
    {
        this.options = options ??= new SweepOptions();
        ComparisonOptions comparison = options.Comparison;
        comparison.Validate();
        training = new TrainingOptions
        {
            Seed = comparison.Seed,
            Threads = comparison.Threads,
            Uncapped = comparison.Uncapped,
        };
        variants =
        [
            .. from variant in policies.Select(Find).Distinct()
            from estimator in variant.Name?.Estimators(options.Estimators)
                ?? (variant.Own!.GivesEstimates ? options.Estimators.Take(1) : options.Estimators.Distinct())
            select variant with
            {
                Estimator = estimator,
            },
        ];
        Points = [.. points];
        foreach (SweepPoint point in Points)
        {
            Array.ForEach(variants, variant => Check(point, variant));
        }
    }

    /// <summary>The points, in order.</summary>
    public IReadOnlyList<SweepPoint> Points { get; }

    /// <summary>How many results each point has.</summary>
    public int PoliciesPerPoint => variants.Length;

    /// <summary>How many networks are needed and not yet trained.</summary>
    public int NetworksToTrain => networks.Values.Count(network => network is null);

    /// <summary>
    /// Trains the missing networks in parallel. Calling this is optional, as they are otherwise trained when first
    /// needed.
    /// </summary>
    /// <param name="progress">
    /// Receives 1 after each iteration of each network. It may be called from any thread.
    /// </param>
    /// <param name="cancellation">Stops the training.</param>
    public void Train(IProgress<long>? progress = null, CancellationToken cancellation = default)
    {
        (Scenario Scenario, Estimator Estimator)[] missing = [.. networks.Keys.Where(key => networks[key] is null)];
        TerminalCostNetwork[] trained = OrderedJobs.Map(missing.Length, training.Threads, k =>
            Trainer.Train(
                missing[k].Scenario,
                training with
                {
                    Estimator = missing[k].Estimator,
                    Threads = Math.Max(1, training.Threads / missing.Length),
                },
                (_, _) => progress?.Report(1),
                cancellation
            )
        );
        foreach ((int k, TerminalCostNetwork network) in trained.Index())
        {
            networks[missing[k]] = network;
        }
    }

    /// <summary>Every policy with every estimator, ready to run at one of the points.</summary>
    /// <exception cref="ArgumentException">The point is not one of this sweep's.</exception>
    public IReadOnlyList<Policy> GetPolicies(SweepPoint point)
    {
        if (!Points.Contains(point))
        {
            throw new ArgumentException("The point is not one of this sweep's.", nameof(point));
        }

        Train();
        return Array.ConvertAll(variants, variant =>
            variant.Name is { IsSolved: true } name ? SolvedPolicies.Build(name, point, options) : Build(point, variant)
        );
    }

    /// <summary>Runs the comparisons, and gives the results of each point in order.</summary>
    /// <param name="progress">
    /// Receives the number of slots simulated since its last report. It may be called from any thread.
    /// </param>
    /// <param name="cancellation">Stops the sweep.</param>
    public IReadOnlyList<IReadOnlyList<PolicyResult>> Run(
        IProgress<long>? progress = null,
        CancellationToken cancellation = default
    )
    {
        Train(null, cancellation);
        ComparisonOptions each = options.Comparison with { Progress = progress ?? options.Comparison.Progress };
        return [.. Points.Select(point => Comparison.Run(point.Scenario, GetPolicies(point), each, cancellation))];
    }

    private Variant Find(string name) =>
        options.OwnPolicies.FirstOrDefault(own => own.Name == name) is { } found
            ? new(null, found)
            : new(PolicyName.Parse(name), null);

    private Policy Build(SweepPoint point, Variant variant)
    {
        TerminalCostNetwork? network = networks.GetValueOrDefault((point.Scenario, variant.Estimator));
        Policy policy = (variant.Own ?? Policy.Of(variant.Name!, network)).WithEstimator(variant.Estimator);
        return point.Budget is { } share ? policy.WithBudget(share) : policy;
    }

    private void Check(SweepPoint point, Variant variant)
    {
        (PolicyName? name, _, Estimator estimator) = variant;
        if (name is { IsSolved: true })
        {
            SolvedPolicies.Check(name, point, options);
            return;
        }

        // RL-MPC may have no network yet. Its search has the same limits as MPC's, so MPC is checked in its place.
        bool learns = name?.Kind == PolicyKind.RlMpc;
        Policy policy = Build(point, learns ? variant with { Name = name! with { Kind = PolicyKind.Mpc } } : variant);
        Objective objective = InputException.At(point.Name, () =>
            policy.CheckAgainst(point.Scenario, options.Comparison)
        );
        if (learns && networks.TryAdd((point.Scenario, estimator), options.Network))
        {
            if (options.Network is { } given)
            {
                InputException.At($"{given.Origin} cannot be used on {point.Name}", () => given.RequireFits(objective));
            }
            else
            {
                InputException.At(point.Name, () => (training with { Estimator = estimator }).Validate(point.Scenario));
            }
        }
    }

    /// <summary>A built-in policy's name or a policy of one's own, with one estimator.</summary>
    private sealed record Variant(PolicyName? Name, Policy? Own, Estimator Estimator = Estimator.Map);
}
