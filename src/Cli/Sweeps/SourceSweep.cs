namespace AoiiVerified.Cli;

/// <summary>A sweep over single sources. Model's <see cref="Sweep"/> checks the policies and trains networks.</summary>
internal sealed class SourceSweep : PolicySweep
{
    private readonly SourceProblem[] points;
    private readonly Sweep sweep;

    public SourceSweep(SourceProblem[] points, PolicyList asked, SweepSolutions solutions, ComparisonOptions options)
        : base(points, solutions, options)
    {
        this.points = points;
        sweep = new(
            points.Select(point => new SweepPoint(point.Name, point.Scenario, point.Budget)),
            asked.Names,
            new SweepOptions
            {
                Estimators = asked.Estimators,
                Comparison = options,
                Network = asked.Network is { } path ? TerminalCostNetwork.Load(path, Terminal.Note) : null,
                Solve = scenario => solutions.SolutionOf(scenario, false)!,
                SolveLastValue = scenario => solutions.SolutionOf(scenario, true)!,
                SolveUnderBudget = (scenario, budget) =>
                    solutions.BoundOf(new SourceProblem("", scenario, budget), false)!,
                SolveLastValueUnderBudget = (scenario, budget) =>
                    solutions.BoundOf(new SourceProblem("", scenario, budget), true)!,
                OwnPolicies = asked.Pipe?.OwnPolicies ?? [],
            }
        );
        Array.ForEach(points, point => solutions.SolveWhatIsMissing(point, options.Threads));
        if (sweep.NetworksToTrain is > 0 and int count)
        {
            Terminal.Note($"training {Numbers.Count(count, "network")} for rl-mpc; aoii train saves one for --network");
            Terminal.WithProgress("training", count * new TrainingOptions().Iterations, progress =>
            {
                sweep.Train(progress);
                return true;
            });
        }
    }

    protected override int PoliciesPerPoint => sweep.PoliciesPerPoint;

    public IReadOnlyList<Policy> PoliciesOf(int point) => sweep.GetPolicies(sweep.Points[point]);

    protected override ComparedPoint Compare(int point, ComparisonOptions settings)
    {
        SourceProblem problem = points[point];
        return ComparedPoint.Of(problem, Comparison.Run(problem.Scenario, PoliciesOf(point), settings));
    }
}
