namespace AoiiVerified.Cli;

/// <summary>A sweep over fleets.</summary>
internal sealed class FleetSweep : PolicySweep
{
    private readonly FleetProblem[] points;

    // Gain-index differs from one point to the next, so it has only its name here.
    private readonly (FleetPolicy? Ready, PolicyName? Solved)[] policies;

    public FleetSweep(FleetProblem[] points, PolicyList asked, SweepSolutions solutions, ComparisonOptions options)
        : base(points, solutions, options)
    {
        IEnumerable<(FleetPolicy?, PolicyName?)> WithEstimators(string name) =>
            asked.BuiltIn(name) is { IsSolved: true } solved
                ? [(null, solved)]
                : asked
                    .Estimators.Distinct()
                    .Select((FleetPolicy?, PolicyName?) (rule) => (Find(name).WithEstimator(rule), null));
        FleetPolicy Find(string name) =>
            asked.Pipe?.OwnFleetPolicies.FirstOrDefault(own => own.Name == name) ?? FleetPolicy.Parse(name);

        (this.points, policies) = (points, [.. asked.Names.SelectMany(WithEstimators)]);
        Array.ForEach(points, point => InputException.At(point.Name, () => RequireFits(point.Fleet, options)));
        Array.ForEach(points, point => solutions.SolveWhatIsMissing(point, options.Threads));
    }

    protected override int PoliciesPerPoint => policies.Length;

    public FleetPolicy[] PoliciesOf(int point) =>
        Array.ConvertAll(policies, policy =>
            policy.Ready ?? FleetPolicy.GainIndex(Solutions.BoundOf(points[point], policy.Solved!.HoldsLastValue)!)
        );

    /// <summary>A large fleet's sum needs fewer slots, but each run must still outlast its start.</summary>
    protected override long DefaultSlots(int point) => 1000 * Math.Clamp(4000 / points[point].Fleet.Size, 40, 1000);

    protected override ComparedPoint Compare(int point, ComparisonOptions settings)
    {
        FleetProblem problem = points[point];
        return ComparedPoint.Of(
            problem,
            InputException.At(problem.Name, () => FleetComparison.Run(problem.Fleet, PoliciesOf(point), settings))
        );
    }

    private void RequireFits(Fleet fleet, ComparisonOptions options)
    {
        // Gain-index has no bound yet. A comparison of no policies checks the settings, and that it could start.
        FleetComparison.Run(fleet, [], options);
        Array.ForEach(policies, policy => policy.Ready?.RequireFits(fleet, options));
        if (policies.Any(policy => policy.Solved is { HoldsLastValue: true }))
        {
            LastValue.RequireExactSensors(fleet);
        }
    }
}
