namespace AoiiVerified.Formats;

/// <summary>
/// Compares two scenarios. Each method describes the first difference, as in "the delay is 0, not 1", or returns null
/// if there is none.
/// </summary>
internal static class ScenarioDifference
{
    /// <summary>The relative difference that is ignored, since a file may hold numbers rounded to doubles.</summary>
    private const double Rounding = 1e-12;

    /// <summary>The first difference of any kind.</summary>
    public static string? First(Scenario own, Scenario other) =>
        InDynamics(own, other)
        ?? Differ("the initial state", Names.Quote(own.Initial), Names.Quote(other.Initial))
        ?? Differ("the age cap", own.AgeCap, other.AgeCap);

    /// <summary>The first difference in anything but the initial state and the age cap.</summary>
    public static string? InDynamics(Scenario own, Scenario other) =>
        InNames("state", own.States, other.States)
        ?? FirstOf(own.States.Count, from =>
            InDistribution(
                to => $"the probability of going from {Names.Quote(own.States[from])} to {Names.Quote(to)}",
                (own.Rows[from], own.States),
                (other.Rows[from], other.States)
            )
        )
        ?? Differ("\"idle\"", own.Idle ? "true" : "false", other.Idle ? "true" : "false")
        ?? InNames("sensor", [.. own.Sensors.Select(at => at.Name)], [.. other.Sensors.Select(at => at.Name)])
        ?? FirstOf(own.Sensors.Count, k => InSensor(own, own.Sensors[k], other, other.Sensors[k]))
        ?? InDelayOrPenalty(own, other);

    /// <summary>The first difference in the delay or the penalty. The scenarios must have the same states.</summary>
    public static string? InDelayOrPenalty(Scenario own, Scenario other)
    {
        static string Given(object? part) => part is null ? "absent" : "given";
        (IReadOnlyList<double>? age, IReadOnlyList<double>? otherAge) = (own.Penalty?.Age, other.Penalty?.Age);
        (double[][]? weights, double[][]? otherWeights) = (own.Penalty?.GetWeights(), other.Penalty?.GetWeights());
        return Differ("the delay", own.Delay, other.Delay)
            ?? Differ("the penalty's list of ages", Given(age), Given(otherAge))
            ?? Differ("the penalty's matrix of weights", Given(weights), Given(otherWeights))
            ?? FirstOf(Math.Max(age?.Count ?? 0, otherAge?.Count ?? 0), InAge)
            ?? FirstOf(weights?.Length ?? 0, state => FirstOf(weights!.Length, estimate => InWeight(state, estimate)));

        string? InAge(int d) =>
            Differ(
                $"the penalty of age {d + 1}",
                age![Math.Min(d, age.Count - 1)],
                otherAge![Math.Min(d, otherAge.Count - 1)]
            );

        string? InWeight(int state, int estimate) =>
            weights![state][estimate] == otherWeights![state][estimate]
                ? null
                : Differ(
                    $"the weight of taking {Names.Quote(own.States[state])} for {Names.Quote(own.States[estimate])}",
                    weights[state][estimate],
                    otherWeights[state][estimate]
                );
    }

    private static string? InSensor(Scenario own, Sensor sensor, Scenario other, Sensor match)
    {
        string name = $"sensor {Names.Quote(sensor.Name)}";
        return FirstOf(own.States.Count, InState)
            ?? Differ($"the success of {name}", sensor.Success ?? own.Success, match.Success ?? other.Success)
            ?? Differ($"the price of {name}", sensor.Price, match.Price);

        string? InState(int state) =>
            InDistribution(
                reading =>
                    $"the probability that {name} reads {Names.Quote(reading)} in {Names.Quote(own.States[state])}",
                (sensor.Likelihoods[state], sensor.Readings),
                (match.Likelihoods[state], match.Readings)
            );
    }

    private static string? InDistribution(
        Func<string, string> place,
        (Transition[] Row, IReadOnlyList<string> Names) own,
        (Transition[] Row, IReadOnlyList<string> Names) other
    )
    {
        Dictionary<string, double> ours = own.Row.ToDictionary(at => own.Names[at.To], at => at.Probability);
        Dictionary<string, double> theirs = other.Row.ToDictionary(at => other.Names[at.To], at => at.Probability);
        string? name = ours
            .Keys.Union(theirs.Keys)
            .FirstOrDefault(key => !Near(ours.GetValueOrDefault(key), theirs.GetValueOrDefault(key)));
        return name is null ? null : Differ(place(name), ours.GetValueOrDefault(name), theirs.GetValueOrDefault(name));
    }

    private static string? InNames(string what, IReadOnlyList<string> own, IReadOnlyList<string> other) =>
        Differ($"the number of {what}s", own.Count, other.Count)
        ?? FirstOf(own.Count, k =>
            own[k] == other[k] ? null : $"{what} {k + 1} is {Names.Quote(own[k])}, not {Names.Quote(other[k])}"
        );

    private static string? FirstOf(int count, Func<int, string?> difference) =>
        Enumerable.Range(0, count).Select(difference).FirstOrDefault(found => found is not null);

    private static bool Near(double a, double b) => Math.Abs(a - b) <= Rounding * Math.Max(Math.Abs(a), Math.Abs(b));

    private static string? Differ(string what, double own, double other) =>
        Near(own, other) ? null : Differ(what, Numbers.Shortest(own), Numbers.Shortest(other));

    private static string? Differ(string what, string own, string other) =>
        own == other ? null : $"{what} is {own}, not {other}";
}
