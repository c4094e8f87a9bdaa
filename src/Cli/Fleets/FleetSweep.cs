namespace AoiiVerified.Cli;

/// <summary>
/// Policies to run on some fleets, for compare and trace. All input is checked on creation, before any solving.
/// </summary>
internal sealed class FleetSweep
{
    public static readonly string[] DefaultPolicies = ["random", "round-robin", "oldest", "greedy", "mpc:1"];

    public static readonly string GainIndex = new PolicyName(PolicyKind.GainIndex).ToString();

    private readonly Problem[] points;
    private readonly ComparisonOptions options;
    private readonly SweepSolutions solutions;

    // Null stands for gain-index, which differs from one point to the next.
    private readonly FleetPolicy?[] policies;

    public FleetSweep(
        Problem[] points,
        string[] lists,
        Estimator[] estimators,
        ComparisonOptions options,
        string[] files,
        Pipe? pipe
    )
    {
        (this.points, this.options, solutions) = (points, options, new SweepSolutions(files));
        FleetPolicy? Own(string name) => pipe?.OwnFleetPolicies.FirstOrDefault(own => own.Name == name);
        IEnumerable<string> names = lists
            .SelectMany(list =>
                Own(list) is null
                    ? list.Split(',', StringSplitOptions.TrimEntries)
                        .Select(name => PolicyName.ParseForFleet(name).ToString())
                    : [list]
            )
            .Distinct();
        policies =
        [
            .. names.SelectMany<string, FleetPolicy?>(name =>
                Own(name) is null && name == GainIndex
                    ? new FleetPolicy?[] { null }.AsEnumerable()
                    : estimators.Distinct().Select((Own(name) ?? FleetPolicy.Parse(name)).WithEstimator)
            ),
        ];
        foreach (Problem point in points)
        {
            solutions.RequireFile(point.Name, point.Fleet!);
            foreach (FleetPolicy? policy in policies)
            {
                InputException.At(point.Name, () =>
                    (policy ?? FleetPolicy.RoundRobin).RequireFits(point.Fleet!, options)
                );
            }
        }
    }

    public int PoliciesPerPoint => policies.Length;

    /// <summary>The policies of a point. If gain-index is among them and has no file, this solves first.</summary>
    public FleetPolicy[] PoliciesOf(Problem point) =>
        Array.ConvertAll(policies, policy =>
            policy ?? FleetPolicy.GainIndex(solutions.SolveIfMissing(point.Name, point.Fleet!, options.Threads))
        );

    public ComparedPoint[] Run(bool slotsGiven)
    {
        // A large fleet's sum needs fewer slots, but each run must still outlast its start.
        long Slots(Problem point) => slotsGiven ? options.Slots : 1000 * Math.Clamp(4000 / point.Fleet!.Size, 40, 1000);
        FleetPolicy[][] ready = Array.ConvertAll(points, PoliciesOf);
        double?[] bounds = Array.ConvertAll(points, point =>
            solutions.LowerBound(point.Name, point.Fleet!, options.Uncapped)
        );

        ComparedPoint Simulate(Problem point, int k, IProgress<long>? progress)
        {
            ComparisonOptions own = options with { Slots = Slots(point), Progress = progress };
            IReadOnlyList<FleetResult> results = InputException.At(point.Name, () =>
                FleetComparison.Run(point.Fleet!, ready[k], own)
            );
            return ComparedPoint.Of(point.Name, point.Fleet!, results) with
            {
                Slots = own.Slots,
                LowerBound = bounds[k],
            };
        }

        return Terminal.WithProgress(
            "simulating",
            points.Sum(point => (double)Slots(point)) * policies.Length,
            progress => points.Select((point, k) => Simulate(point, k, progress)).ToArray()
        );
    }
}
