namespace AoiiVerified.Model;

/// <summary>
/// A rule for which sources of a <see cref="Fleet"/> to pull. It ranks the sources, and the first few are pulled. Ties
/// go to the longest since a delivery, and then to the first in the fleet. Immutable.
/// </summary>
public sealed class FleetPolicy
{
    // Checks the policy against a fleet, and does the work that all runs share.
    private readonly Func<FleetObjective, RankingFactory> prepare;

    private FleetPolicy(string name, Func<FleetObjective, RankingFactory> prepare) =>
        (Name, this.prepare) = (name, prepare);

    /// <summary>Pulls sources at random.</summary>
    public static FleetPolicy Random { get; } = Of(new(PolicyKind.Random));

    /// <summary>Pulls the sources in turn.</summary>
    public static FleetPolicy RoundRobin { get; } = Of(new(PolicyKind.RoundRobin));

    /// <summary>
    /// Pulls the sources with the most slots since a delivery. This is the age-of-information baseline.
    /// </summary>
    public static FleetPolicy Oldest { get; } = Of(new(PolicyKind.Oldest));

    /// <summary>Pulls the sources with the highest expected cost now.</summary>
    public static FleetPolicy Greedy { get; } = Of(new(PolicyKind.Greedy));

    /// <summary>
    /// Pulls the sources with the highest Whittle index, unless that is negative. Each source needs one sensor that
    /// reads its state with zero delay, and must be indexable at the fleet's surcharge.
    /// </summary>
    public static FleetPolicy Whittle { get; } = Of(new(PolicyKind.Whittle));

    /// <summary>Its name, such as <c>mpc:2</c>.</summary>
    public string Name { get; }

    /// <summary>The rule for each source's estimate. The default is MAP.</summary>
    public Estimator Estimator { get; private set; }

    /// <summary>
    /// Whether it gives its own estimates, as gain-index does. <see cref="Estimator"/> is then ignored.
    /// </summary>
    public bool GivesEstimates { get; private init; }

    /// <summary>Whether it is users' code, whose runs take turns on the caller's thread.</summary>
    internal bool IsOwn { get; private init; }

    private Estimator? OwnEstimator { get; init; }

    /// <summary>
    /// Pulls the sources with the highest gain, Q(idle) − min Q(sensor), over a look-ahead of each source alone. One
    /// with a negative gain is not pulled.
    /// </summary>
    public static FleetPolicy Mpc(int depth) => Of(PolicyName.LookAhead(PolicyKind.Mpc, depth));

    /// <summary>
    /// The same with one slot of look-ahead that ends in the solver's values. It runs only on the fleet that was
    /// solved. It gives its own estimates, or holds the last value if the bound is for that.
    /// </summary>
    public static FleetPolicy GainIndex(LagrangianBound bound) =>
        new(new PolicyName(PolicyKind.GainIndex, HoldsLastValue: bound.HoldsLastValue).ToString(), objective =>
            GainIndexRanking.Prepare(objective, bound)
        )
        {
            GivesEstimates = !bound.HoldsLastValue,
            Estimator = bound.HoldsLastValue ? Estimator.LastValue : Estimator.Map,
            OwnEstimator = bound.HoldsLastValue ? Estimator.LastValue : null,
        };

    /// <summary>A policy of one's own. Each pull is of the sensor that <c>mpc:1</c> would choose.</summary>
    /// <param name="name">What to call it in results and errors.</param>
    /// <param name="start">Makes a scorer for each run. Its argument is that run's own seeded random numbers.</param>
    public static FleetPolicy Create(string name, Func<Random, IFleetScorer> start)
    {
        ArgumentException.ThrowIfNullOrEmpty(name);
        ArgumentNullException.ThrowIfNull(start);
        return new(name, _ => (view, random) => new CustomRanking(name, view, start(random))) { IsOwn = true };
    }

    /// <summary>
    /// Reads <c>random</c>, <c>round-robin</c>, <c>oldest</c>, <c>greedy</c>, <c>mpc:DEPTH</c> or <c>whittle</c>.
    /// </summary>
    /// <exception cref="InputException">The name is unknown, or is <c>gain-index</c>, which needs a bound.</exception>
    public static FleetPolicy Parse(string name) => Of(PolicyName.ParseForFleet(name));

    /// <summary>This policy with another estimator.</summary>
    /// <exception cref="InputException">The policy was solved for the last value.</exception>
    public FleetPolicy WithEstimator(Estimator estimator)
    {
        FleetPolicy copy = (FleetPolicy)MemberwiseClone();
        copy.Estimator = Policy.Allowed(Name, OwnEstimator, estimator);
        return copy;
    }

    /// <summary>Refuses a fleet that this policy cannot run on, as a comparison would.</summary>
    /// <param name="fleet">The fleet.</param>
    /// <param name="options">The settings of that comparison.</param>
    /// <exception cref="InputException">The policy does not fit a source, or the fleet is past a limit.</exception>
    public void RequireFits(Fleet fleet, ComparisonOptions options)
    {
        options.Validate();
        Prepare(fleet, options.Uncapped, options.Threads);
    }

    /// <inheritdoc/>
    public override string ToString() => Name;

    internal PreparedFleetPolicy Prepare(Fleet fleet, bool uncapped, int threads = 1)
    {
        FleetObjective objective = new(fleet, Estimator, uncapped) { Threads = threads };
        return new(objective, prepare(objective));
    }

    private static FleetPolicy Of(PolicyName name) =>
        new(
            name.ToString(),
            name.Kind switch
            {
                PolicyKind.Mpc => objective => LookAheadRanking.Prepare(objective, name.Depth),
                PolicyKind.Whittle => WhittleRanking.Prepare,
                PolicyKind.GainIndex => throw new InputException(
                    "gain-index needs a bound; solve the fleet, or load one"
                ),
                _ => _ => (view, random) => new BaselineRanking(name.Kind, view, random),
            }
        );
}

/// <summary>A fleet's policy that is ready to run. Any number of monitors can start from it.</summary>
internal sealed record PreparedFleetPolicy(FleetObjective Objective, RankingFactory Start);
