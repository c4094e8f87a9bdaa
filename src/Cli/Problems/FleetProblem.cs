using AoiiVerified.Solver;

namespace AoiiVerified.Cli;

/// <summary>Several sources that share the pulls of a slot.</summary>
internal sealed record FleetProblem(string Name, Fleet Fleet) : Problem(Name)
{
    public override IEnumerable<Scenario> Scenarios => Fleet.Alone;

    public override string PullLimit => Numbers.Count(Fleet.Pulls, "pull");

    public override Problem With(string? success, string? ageCap, bool mayBeUncapped = false) =>
        this with
        {
            Fleet = InputException.At(Name, () => Overrides.Apply(Fleet, success, ageCap, mayBeUncapped)),
        };

    public override Problem WithPulls(string? pulls) =>
        pulls is null ? this : this with { Fleet = InputException.At("--pulls", () => Fleet.WithPulls(Whole(pulls))) };

    public override Problem WithBudget(double? share) =>
        share is null ? this : throw new InputException($"{Name}: --budget is not for a fleet; give --pulls");

    public override PolicyName ParsePolicy(string name) => PolicyName.ParseForFleet(name);

    public override bool IsSolvedBy(LagrangianBound bound) => bound.Mismatch(Fleet) is null;

    public override string? Mismatch(LagrangianBound bound) =>
        bound.Mismatch(Fleet.WithPulls(Math.Min(bound.Fleet.Pulls, Fleet.Size)));

    public override LagrangianBound SolveForBound(SolveOptions options, CancellationToken stop = default) =>
        Optimum.SolveFleet(Fleet, options, stop);

    public override string ToJson() => Fleet.ToJson();

    /// <summary>Refuses any of these options, which are only for one source.</summary>
    public void Refuse(ParseResult call, params Option[] options)
    {
        if (Array.Find(options, option => call.GetResult(option) is { Implicit: false }) is { } stray)
        {
            throw new InputException($"{Name}: {stray.Name} is not for a fleet");
        }
    }

    private static int Whole(string text) =>
        Numbers.ParseExact(text) is { Denominator.IsOne: true } number && number.Abs() <= int.MaxValue
            ? (int)number.Numerator
            : throw new InputException($"{Names.Quote(text)} is not a whole number");
}
