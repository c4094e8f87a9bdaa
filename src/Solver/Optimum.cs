namespace AoiiVerified.Solver;

/// <summary>Brackets the least long-run mean cost that any choice of sensors and estimates can reach.</summary>
public static class Optimum
{
    /// <summary>Finds both bounds, their certificates, and a controller that meets the upper one.</summary>
    /// <param name="scenario">
    /// The scenario. The cost is its penalty plus its prices, and its age cap is ignored.
    /// </param>
    /// <param name="options">When to stop, or null for a gap of 1% or 60 seconds.</param>
    /// <param name="stop">Ends the work early. The best solution so far is returned, and nothing is thrown.</param>
    /// <exception cref="InputException">
    /// The scenario is too large, an option is out of range, or no controller with a finite mean was found.
    /// </exception>
    public static Solution Solve(Scenario scenario, SolveOptions? options = null, CancellationToken stop = default)
    {
        options ??= new SolveOptions();
        options.Validate();
        using CancellationTokenSource limit = CancellationTokenSource.CreateLinkedTokenSource(stop);
        if (options.Seconds is { } seconds)
        {
            limit.CancelAfter(TimeSpan.FromSeconds(seconds));
        }

        return Begin(scenario, options, Limits.TextBytes, limit.Token).Close();
    }

    /// <summary>Finds a certified lower bound for every policy that pulls in at most a share of the slots.</summary>
    /// <param name="scenario">The scenario. It may idle, whatever it says, and its age cap is ignored.</param>
    /// <param name="budget">The share, above 0 and at most 1.</param>
    /// <param name="options">
    /// The gap is that between the bound and the most that a longer solve could make it. The rounds are counted once
    /// the surcharge is roughly known.
    /// </param>
    /// <param name="stop">Ends the work early. The best bound so far is returned, and nothing is thrown.</param>
    /// <exception cref="InputException">As for <see cref="Solve"/>.</exception>
    public static LagrangianBound SolveUnderBudget(
        Scenario scenario,
        double budget,
        SolveOptions? options = null,
        CancellationToken stop = default
    ) =>
        new SurchargeSearch(
            LagrangianBound.FleetOf(scenario),
            Limits.RequireBudget(Numbers.ToExact(budget)),
            options ?? new(),
            stop
        ).Run();

    /// <summary>Finds a certified lower bound for every policy that makes at most a fleet's pulls in a slot.</summary>
    /// <param name="fleet">The fleet. Its age caps are ignored.</param>
    /// <param name="options">As for <see cref="SolveUnderBudget"/>.</param>
    /// <param name="stop">Ends the work early. The best bound so far is returned, and nothing is thrown.</param>
    /// <exception cref="InputException">As for <see cref="Solve"/>, naming the source.</exception>
    public static LagrangianBound SolveFleet(
        Fleet fleet,
        SolveOptions? options = null,
        CancellationToken stop = default
    ) => new SurchargeSearch(fleet, null, options ?? new(), stop).Run();

    /// <summary>Sets a solve up, for a solution of at most so many bytes.</summary>
    internal static Bracket Begin(Scenario scenario, SolveOptions options, long mostBytes, CancellationToken stop)
    {
        int scenarioBytes = SolverLimits.Require(scenario);
        if (options.HoldsLastValue)
        {
            LastValue.RequireExactSensors(scenario);
            if (options.Nodes < scenario.States.Count)
            {
                throw new InputException(
                    $"holding the last value takes a node for each of the {scenario.States.Count} states; allow more"
                );
            }
        }

        return new(
            new BeliefMdp(scenario, options.HoldsLastValue),
            options,
            mostBytes - scenarioBytes - FileSize.Frame,
            stop
        );
    }
}
