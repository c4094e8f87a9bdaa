namespace AoiiVerified.Model;

/// <summary>The policies of a <see cref="Sweep"/> that come from the solver.</summary>
internal static class SolvedPolicies
{
    /// <summary>Refuses what it can without a solution, which may not be there yet.</summary>
    public static void Check(PolicyName name, SweepPoint point, SweepOptions options)
    {
        bool isController = name.Kind == PolicyKind.Controller;
        InputException? fault = point.Budget switch
        {
            null when !isController => new(
                $"{name} needs a budget or a fleet; without either, use {name with { Kind = PolicyKind.Controller }}"
            ),
            null when Solver(name, options) is null => Policy.NoSolution(),
            not null when BudgetSolver(name, options) is null => isController
                ? Policy.NoBudgetForController()
                : Policy.NoBound(),
            _ => null,
        };
        if (fault is not null)
        {
            throw fault;
        }

        if (name.HoldsLastValue)
        {
            InputException.At(point.Name, () => LastValue.RequireExactSensors(point.Scenario));
        }

        if (point.Budget is { } share)
        {
            _ = new PullBudget(share);
            InputException.At(point.Name, () =>
                new Objective(point.Scenario, Estimator.Map, options.Comparison.Uncapped)
            );
            InputException.At(point.Name, () => PullBudget.RequireFits(point.Scenario));
        }
    }

    public static Policy Build(PolicyName name, SweepPoint point, SweepOptions options)
    {
        LagrangianBound? bound = point.Budget is { } share ? BudgetSolver(name, options)!(point.Scenario, share) : null;
        Policy policy =
            bound is null ? Policy.Controller(Solver(name, options)!(point.Scenario))
            : name.Kind == PolicyKind.GainIndex ? Policy.GainIndex(bound)
            : InputException.At(point.Name, () => Policy.BudgetController(bound));
        return policy.Name == name.ToString()
            ? policy
            : throw new InputException($"{point.Name}: {name} was given the solution of {policy.Name}");
    }

    private static Func<Scenario, Solution>? Solver(PolicyName name, SweepOptions options) =>
        name.HoldsLastValue ? options.SolveLastValue : options.Solve;

    private static Func<Scenario, double, LagrangianBound>? BudgetSolver(PolicyName name, SweepOptions options) =>
        name.HoldsLastValue ? options.SolveLastValueUnderBudget : options.SolveUnderBudget;
}
