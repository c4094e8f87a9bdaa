using Fractions;

namespace AoiiVerified.Formats;

/// <summary>
/// The monitor's belief and estimate in slot 0, for a run that does not begin in the scenario's known initial state.
/// Immutable.
/// </summary>
public sealed class TraceStart
{
    private readonly Scenario scenario;

    /// <param name="scenario">Gives the states and the cap.</param>
    /// <param name="belief">The probability of each state and age. A pair may be listed more than once.</param>
    /// <param name="given">What else is known of slot 0.</param>
    internal TraceStart(Scenario scenario, IEnumerable<(int State, int Age, Fraction Mass)> belief, SlotZero given)
    {
        (this.scenario, Given) = (scenario, given);
        int ages = scenario.AgeCap + 1;
        Transition[] cells = Transition.Distribution(
            belief
                .GroupBy(cell => (cell.State * ages) + cell.Age, cell => cell.Mass)
                .Select(same => (same.Key, Transition.Sum(same))),
            "the belief of slot 0",
            cell => $"state {Names.Quote(scenario.States[cell / ages])}, age {cell % ages}",
            () => "give the probability of each state and age",
            () => { }
        );
        Cells = Array.ConvertAll(cells, cell => (cell.To / ages, cell.To % ages, cell.Exact));

        // Only the estimated state can have age 0 after a reset.
        EstimateIndex = given.Estimate ?? Cells.MaxBy(cell => (cell.Age == 0, cell.Mass)).State;
    }

    /// <summary>The name of the state estimated in slot 0. Only the last-value estimator makes use of it.</summary>
    public string Estimate => scenario.States[EstimateIndex];

    internal int EstimateIndex { get; }

    /// <summary>The states and ages that have probability, in rising order.</summary>
    internal (int State, int Age, Fraction Mass)[] Cells { get; }

    internal SlotZero Given { get; }

    /// <summary>Makes a start from a belief.</summary>
    /// <param name="scenario">Gives the states and the cap.</param>
    /// <param name="belief">The probabilities, indexed [state][age]. A row may stop short of the cap.</param>
    /// <param name="estimate">The state estimated in slot 0, or null for the most probable one at age 0.</param>
    /// <exception cref="InputException">The belief is no distribution over the scenario's states and ages.</exception>
    public static TraceStart Create(Scenario scenario, double[][] belief, string? estimate = null) =>
        new(
            scenario,
            Exact(scenario, belief),
            new SlotZero(HasBelief: true, estimate is null ? null : scenario.FindState(estimate))
        );

    /// <summary>The probability of each state and age, as a new array indexed [state][age].</summary>
    public double[][] GetBelief() => Rows(Numbers.ToDouble, 0);

    internal static (int State, int Age, Fraction Mass)[] Exact(Scenario scenario, double[][] belief) =>
        CellsOf(scenario, belief, mass =>
            double.IsFinite(mass)
                ? Numbers.ToExact(mass)
                : throw new InputException("the belief of slot 0 holds NaN or infinity")
        );

    internal static (int State, int Age, Fraction Mass)[] CellsOf<T>(
        Scenario scenario,
        T[][] belief,
        Func<T, Fraction> exact
    ) =>
        belief.Length != scenario.States.Count || belief.Any(row => row.Length > scenario.AgeCap + 1)
            ? throw new InputException(
                $"the belief of slot 0 needs {scenario.States.Count} states, with ages from 0 to {scenario.AgeCap}"
            )
            :
            [
                .. belief
                    .SelectMany((row, state) => row.Select((mass, age) => (state, age, exact(mass))))
                    .Where(cell => !cell.Item3.IsZero),
            ];

    /// <summary>This start, with what it does not give taken from another.</summary>
    internal TraceStart? Over(TraceStart? other) =>
        other is null
            ? this
            : StartRule.Resolve(
                scenario,
                Array.Find([this, other], start => start.Given.HasBelief)?.Cells,
                null,
                new SlotZero(
                    false,
                    Given.Estimate ?? other.Given.Estimate,
                    Given.State ?? other.Given.State,
                    Given.Aoii ?? other.Given.Aoii
                )
            );

    /// <summary>The belief as [state][age], in any kind of number.</summary>
    internal T[][] Rows<T>(Func<Fraction, T> number, T zero)
    {
        T[][] rows = [.. scenario.States.Select(_ => Enumerable.Repeat(zero, scenario.AgeCap + 1).ToArray())];
        Array.ForEach(Cells, cell => rows[cell.State][cell.Age] = number(cell.Mass));
        return rows;
    }
}

/// <summary>What a trace says of slot 0: whether it has a belief, and its estimate, true state and AoII.</summary>
internal sealed record SlotZero(bool HasBelief = false, int? Estimate = null, int? State = null, double? Aoii = null);
