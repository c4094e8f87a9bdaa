using AoiiVerified.Solver;

namespace AoiiVerified.Cli;

/// <summary>One source, which may have a budget: the share of the slots in which it is pulled.</summary>
internal sealed record SourceProblem(string Name, Scenario Scenario, double? Budget = null) : Problem(Name)
{
    public override IEnumerable<Scenario> Scenarios => [Scenario];

    public override string? PullLimit => Budget is { } share ? $"budget {Numbers.Significant(share, 6)}" : null;

    public override Problem With(string? success, string? ageCap, bool mayBeUncapped = false) =>
        this with
        {
            Scenario = Overrides.Apply(Scenario, success, ageCap, mayBeUncapped),
        };

    public override Problem WithPulls(string? pulls) =>
        pulls is null
            ? this
            : throw new InputException($"{Name}: --pulls is for a fleet; for one source, give --budget");

    public override Problem WithBudget(double? share) => this with { Budget = share };

    public override PolicyName ParsePolicy(string name) => PolicyName.Parse(name);

    public override bool IsSolvedBy(LagrangianBound bound) =>
        Budget is { } share && bound.Mismatch(Scenario, share) is null;

    public override string? Mismatch(LagrangianBound bound) =>
        bound.Mismatch(Scenario)
        ?? (Budget is null ? $"it is for --budget {Numbers.Shortest(bound.Budget!.Value)}" : null);

    public override LagrangianBound SolveForBound(SolveOptions options, CancellationToken stop = default) =>
        Optimum.SolveUnderBudget(Scenario, Budget!.Value, options, stop);

    public override string ToJson() => Scenario.ToJson();
}
