namespace AoiiVerified.Model;

/// <summary>A rule for which sensor to pull, with the estimator that it works with. Immutable.</summary>
public sealed class Policy
{
    private Policy(PolicyRule rule, Estimator estimator = Estimator.Map, double? budget = null) =>
        (Rule, Estimator, Budget) = (rule, rule.OwnEstimator ?? estimator, budget);

    /// <summary>Pulls a sensor uniformly at random.</summary>
    public static Policy Random { get; } = Of(new PolicyName(PolicyKind.Random));

    /// <summary>Starts at the first sensor and moves on every slot.</summary>
    public static Policy RoundRobin { get; } = Of(new PolicyName(PolicyKind.RoundRobin));

    /// <summary>Starts at the first sensor and moves on after each delivery.</summary>
    public static Policy ErasureAware { get; } = Of(new PolicyName(PolicyKind.ErasureAware));

    /// <summary>Its name, such as <c>mpc:2</c>. <see cref="Parse"/> reads those of the built-in policies.</summary>
    public string Name => Rule.Name;

    /// <summary>The rule for the estimate. MAP, unless changed, or set by a network or a solution.</summary>
    public Estimator Estimator { get; }

    /// <summary>
    /// Whether the policy gives its own estimates, as a controller does. <see cref="Estimator"/> is then ignored.
    /// </summary>
    public bool GivesEstimates => Rule.GivesEstimates;

    /// <summary>The share of the slots in which it pulls, or null if it has no budget.</summary>
    public double? Budget { get; }

    /// <summary>Its learned terminal cost, or null if it has none.</summary>
    public TerminalCostNetwork? Network => Rule.Network;

    internal PolicyRule Rule { get; }

    /// <summary>Always pulls the sensor of this name.</summary>
    public static Policy Fixed(string sensor) => Of(PolicyName.Fixed(sensor));

    /// <summary>
    /// Model predictive control without terminal cost (MPC-WTC). It takes the action of least expected cost over the
    /// next <paramref name="depth"/> slots, where the depth is from 1 to 16.
    /// </summary>
    public static Policy Mpc(int depth) => Of(PolicyName.LookAhead(PolicyKind.Mpc, depth));

    /// <summary>RL-MPC: MPC with a learned cost for the slots past <paramref name="depth"/>.</summary>
    public static Policy RlMpc(int depth, TerminalCostNetwork network) =>
        Of(PolicyName.LookAhead(PolicyKind.RlMpc, depth), network);

    /// <summary>
    /// A solution's finite-state controller. It runs only on the scenario that was solved. It gives its own estimates,
    /// or holds the last value if the solution is for that.
    /// </summary>
    public static Policy Controller(Solution solution) =>
        new(new ControllerRule(solution.Controller, scenario => SolutionFit.Mismatch(solution, scenario)));

    /// <summary>The same for the controller that keeps to a bound's budget.</summary>
    /// <exception cref="InputException">The bound is a fleet's, or has no controller.</exception>
    public static Policy BudgetController(LagrangianBound bound) =>
        new(
            budget: bound.Budget ?? throw new InputException("the bound is a fleet's, which has no controller"),
            rule: new ControllerRule(bound.Controller ?? throw LagrangianBound.NoController(), bound.Mismatch)
        );

    /// <summary>
    /// Pulls when one slot of look-ahead, ending in the solver's values, shows enough gain. It keeps to the bound's
    /// budget, and runs only on the scenario that was solved. Its estimates are as for <see cref="Controller"/>.
    /// </summary>
    /// <exception cref="InputException">The bound is a fleet's.</exception>
    public static Policy GainIndex(LagrangianBound bound) =>
        new(
            new GainIndexRule(bound),
            budget: bound.Budget ?? throw new InputException("the bound is a fleet's; use FleetPolicy")
        );

    /// <summary>A policy of one's own.</summary>
    /// <param name="name">What to call it in results and errors.</param>
    /// <param name="start">
    /// Makes a new scheduler for each run, from any thread. Its argument is that run's own seeded random numbers.
    /// </param>
    public static Policy Create(string name, Func<Random, IScheduler> start)
    {
        ArgumentException.ThrowIfNullOrEmpty(name);
        ArgumentNullException.ThrowIfNull(start);
        return new(new CustomRule(name, start));
    }

    /// <summary>A policy of one's own that decides for all the replications of a comparison at once.</summary>
    /// <param name="name">What to call it in results and errors.</param>
    /// <param name="start">Makes a new scheduler for each comparison or monitor.</param>
    /// <param name="givesEstimates">Whether the scheduler gives the estimates too.</param>
    /// <param name="paced">
    /// Whether a budget is enforced, by asking the scheduler only where there is room for a pull. If false, it is asked
    /// in every slot and must keep to the budget by itself. Its action values then include the Lagrange multiplier that
    /// MPC would use in that slot.
    /// </param>
    public static Policy CreateBatched(
        string name,
        Func<IBatchScheduler> start,
        bool givesEstimates = false,
        bool paced = true
    )
    {
        ArgumentException.ThrowIfNullOrEmpty(name);
        ArgumentNullException.ThrowIfNull(start);
        return new(new BatchRule(name, start, givesEstimates, paced));
    }

    /// <summary>
    /// Reads <c>random</c>, <c>round-robin</c>, <c>erasure-aware</c>, <c>fixed:NAME</c>, <c>mpc:DEPTH</c> or
    /// <c>rl-mpc:DEPTH</c>.
    /// </summary>
    /// <param name="name">The policy's name.</param>
    /// <param name="network">Needed by RL-MPC, and unused by the others.</param>
    /// <exception cref="InputException">The name is unknown, or a network is needed.</exception>
    public static Policy Parse(string name, TerminalCostNetwork? network = null) => Of(PolicyName.Parse(name), network);

    /// <summary>This policy with another estimator.</summary>
    /// <exception cref="InputException">The policy was solved for the last value.</exception>
    public Policy WithEstimator(Estimator estimator) => new(Rule, Allowed(Name, Rule.OwnEstimator, estimator), Budget);

    /// <summary>
    /// This policy under a budget: it pulls in a share of the slots, and idles in the rest, even in a scenario that
    /// does not otherwise allow idling.
    /// </summary>
    /// <param name="share">Above 0 and at most 1.</param>
    /// <exception cref="InputException">The share is out of range, or the policy is a controller.</exception>
    public Policy WithBudget(double share) =>
        Rule is ControllerRule ? throw NoBudgetForController() : new(Rule, Estimator, new PullBudget(share).Share);

    /// <inheritdoc/>
    public override string ToString() => Name;

    internal static Policy Of(PolicyName name, TerminalCostNetwork? network = null) =>
        name.Kind switch
        {
            PolicyKind.Random => new(new RandomRule()),
            PolicyKind.RoundRobin or PolicyKind.ErasureAware => new(new CyclicRule(name)),
            PolicyKind.Fixed => new(new FixedRule(name)),
            PolicyKind.Mpc => new(new LookAheadRule(name, null)),
            PolicyKind.RlMpc => network is null
                ? throw new InputException($"{name} needs a network; train or load one")
                : new(new LookAheadRule(name, network), network.Estimator),
            PolicyKind.GainIndex => throw NoBound(),
            _ => throw NoSolution(),
        };

    internal static InputException NoSolution() => new("controller needs a solution; solve the scenario, or load one");

    internal static InputException NoBound() => new("gain-index needs a bound; solve under a budget, or load one");

    internal static InputException NoBudgetForController() =>
        new("a controller's table fixes its pulls, so it cannot keep to a budget; solve under that budget");

    /// <summary>Gives an estimator back, unless the policy of this name can run only with another.</summary>
    internal static Estimator Allowed(string name, Estimator? own, Estimator estimator) =>
        (own ?? estimator) == estimator
            ? estimator
            : throw new InputException($"{name} cannot run with the estimator {EstimatorNames.Of(estimator)}");

    /// <summary>Refuses a scenario that this policy cannot run on, and otherwise gives what it will minimise.</summary>
    internal Objective CheckAgainst(Scenario scenario, bool uncapped)
    {
        Objective objective = new(scenario, Estimator, uncapped);
        Rule.RequireFits(objective);
        if (Budget is not null)
        {
            PullBudget.RequireFits(scenario);
        }

        return objective;
    }

    /// <summary>Refuses a comparison that this policy cannot take part in.</summary>
    internal Objective CheckAgainst(Scenario scenario, ComparisonOptions options)
    {
        Objective objective = CheckAgainst(scenario, options.Uncapped);
        if (Rule is BatchRule)
        {
            Limits.RequireBatch(options.Runs, scenario, options.Uncapped, "replications");
        }

        return objective;
    }

    /// <summary>
    /// Does the work that all runs share, on an objective from <c>CheckAgainst</c>. For a look-ahead under a budget,
    /// that is the search for its Lagrange multipliers.
    /// </summary>
    internal PreparedPolicy Prepare(Objective objective, int seed, CancellationToken cancellation) =>
        Budget is { } share
            ? Rule.Prepare(objective.WithIdling(), new PullBudget(share), seed, cancellation)
            : Rule.Prepare(objective, null, seed, cancellation);
}
