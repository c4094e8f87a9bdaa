namespace AoiiVerified.Model;

/// <summary>Follows the AoII that really occurs, from each slot's true state and estimate. Not thread-safe.</summary>
public sealed class AoiiCounter
{
    private const long Unknown = -1;

    private readonly Objective objective;
    private long age;

    /// <summary>Starts at slot 0, where the age is 0.</summary>
    /// <param name="scenario">Gives the states, the cap and the penalty.</param>
    /// <param name="uncapped">Whether to ignore the cap.</param>
    public AoiiCounter(Scenario scenario, bool uncapped = false)
        : this(new Objective(scenario, Estimator.Map, uncapped)) { }

    internal AoiiCounter(Objective objective) => this.objective = objective;

    /// <summary>The age in this slot. After an unknown state it is null, until an estimate is right again.</summary>
    public long? Age =>
        age == Unknown ? null
        : objective.Uncapped ? age
        : Math.Min(age, objective.Cap);

    /// <summary>The age in this slot with no cap. It is above 0 exactly when the estimate is wrong.</summary>
    internal long UncappedAge => age;

    /// <summary>
    /// A counter for a run that begins from <see cref="MonitorOptions.Start"/>. Its age is unknown, unless the start
    /// gives it or is sure that it is 0.
    /// </summary>
    public static AoiiCounter From(Scenario scenario, TraceStart start) =>
        new(scenario) { age = (long?)start.Given.Aoii ?? (start.Cells.All(cell => cell.Age == 0) ? 0 : Unknown) };

    /// <summary>Moves to the next slot. Gives its cost, f(age) · W(state, estimate), or null if unknown.</summary>
    /// <param name="state">The name of the true state, or null if it is not known.</param>
    /// <param name="estimate">The name of the state estimated.</param>
    /// <exception cref="InputException">A name is unknown.</exception>
    public double? Count(string? state, string estimate)
    {
        int guess = objective.Scenario.FindState(estimate);
        int? truth = state is null ? null : objective.Scenario.FindState(state);
        if (truth is { } known && (age != Unknown || known == guess))
        {
            return Count(known, guess);
        }

        age = Unknown;
        return null;
    }

    internal double Count(int state, int estimate)
    {
        age = (age + 1) * (state == estimate ? 0 : 1);
        return objective.SlotCost(state, estimate, age);
    }
}
