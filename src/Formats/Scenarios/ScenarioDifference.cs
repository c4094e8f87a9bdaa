using Fractions;

namespace AoiiVerified.Formats;

/// <summary>
/// Compares two scenarios. Each method describes the first difference, as in "the delay is 0, not 1", or returns null
/// if there is none.
/// </summary>
internal static class ScenarioDifference
{
    /// <summary>The relative difference that is ignored, since a file may hold numbers rounded to doubles.</summary>
    private const double Rounding = 1e-12;

    /// <summary>The first difference of any kind, beyond rounding.</summary>
    public static string? First(Scenario own, Scenario other) => First(own, other, Sameness.Rounded);

    /// <summary>The first difference of any kind.</summary>
    public static string? First(Scenario own, Scenario other, Sameness sameness) =>
        InDynamics(own, other, sameness)
        ?? Differ("the initial state", Names.Quote(own.Initial), Names.Quote(other.Initial))
        ?? Differ("the age cap", own.AgeCap, other.AgeCap);

    /// <summary>The first difference in anything but the initial state and the age cap.</summary>
    public static string? InDynamics(Scenario own, Scenario other) => InDynamics(own, other, Sameness.Rounded);

    /// <summary>The first difference in the delay or the penalty. The scenarios must have the same states.</summary>
    public static string? InDelayOrPenalty(Scenario own, Scenario other) =>
        InDelayOrPenalty(own, other, Sameness.Rounded);

    private static string? InDynamics(Scenario own, Scenario other, Sameness sameness) =>
        InNames("state", own.States, other.States)
        ?? FirstOf(own.States.Count, from =>
            InDistribution(
                to => $"the probability of going from {Names.Quote(own.States[from])} to {Names.Quote(to)}",
                (own.Rows[from], own.States),
                (other.Rows[from], other.States),
                sameness
            )
        )
        ?? Differ("\"idle\"", own.Idle ? "true" : "false", other.Idle ? "true" : "false")
        ?? InNames("sensor", [.. own.Sensors.Select(at => at.Name)], [.. other.Sensors.Select(at => at.Name)])
        ?? FirstOf(own.Sensors.Count, k => InSensor(own, own.Sensors[k], other, other.Sensors[k], sameness))
        ?? InDelayOrPenalty(own, other, sameness);

    private static string? InDelayOrPenalty(Scenario own, Scenario other, Sameness sameness)
    {
        static string Given(object? part) => part is null ? "absent" : "given";
        (Fraction[]? age, Fraction[]? otherAge) = (own.Penalty?.ExactAge, other.Penalty?.ExactAge);
        (Fraction[][]? weights, Fraction[][]? otherWeights) = (own.Penalty?.ExactWeights, other.Penalty?.ExactWeights);
        return Differ("the delay", own.Delay, other.Delay)
            ?? Differ("the penalty's list of ages", Given(age), Given(otherAge))
            ?? Differ("the penalty's matrix of weights", Given(weights), Given(otherWeights))
            ?? FirstOf(Math.Max(age?.Length ?? 0, otherAge?.Length ?? 0), InAge)
            ?? FirstOf(weights?.Length ?? 0, state => FirstOf(weights!.Length, estimate => InWeight(state, estimate)));

        string? InAge(int d) =>
            Differ(
                $"the penalty of age {d + 1}",
                age![Math.Min(d, age.Length - 1)],
                otherAge![Math.Min(d, otherAge.Length - 1)],
                sameness
            );

        string? InWeight(int state, int estimate) =>
            weights![state][estimate] == otherWeights![state][estimate]
                ? null
                : Differ(
                    $"the weight of taking {Names.Quote(own.States[state])} for {Names.Quote(own.States[estimate])}",
                    weights[state][estimate],
                    otherWeights[state][estimate],
                    sameness
                );
    }

    private static string? InSensor(Scenario own, Sensor sensor, Scenario other, Sensor match, Sameness sameness)
    {
        string name = $"sensor {Names.Quote(sensor.Name)}";
        return FirstOf(own.States.Count, InState)
            ?? Differ(
                $"the success of {name}",
                own.SuccessOf(sensor),
                other.SuccessOf(match),
                sameness,
                isChannel: true
            )
            ?? Differ($"the price of {name}", sensor.ExactPrice, match.ExactPrice, sameness);

        string? InState(int state) =>
            InDistribution(
                reading =>
                    $"the probability that {name} reads {Names.Quote(reading)} in {Names.Quote(own.States[state])}",
                (sensor.Likelihoods[state], sensor.Readings),
                (match.Likelihoods[state], match.Readings),
                sameness
            );
    }

    private static string? InDistribution(
        Func<string, string> place,
        (Transition[] Row, IReadOnlyList<string> Names) own,
        (Transition[] Row, IReadOnlyList<string> Names) other,
        Sameness sameness
    )
    {
        Dictionary<string, Transition> ours = own.Row.ToDictionary(at => own.Names[at.To]);
        Dictionary<string, Transition> theirs = other.Row.ToDictionary(at => other.Names[at.To]);
        foreach (string name in ours.Keys.Union(theirs.Keys))
        {
            (bool inOurs, bool inTheirs) = (
                ours.TryGetValue(name, out Transition a),
                theirs.TryGetValue(name, out Transition b)
            );

            // The exact values of a large matrix are slow to get, so they are looked at only where they can matter.
            bool settled =
                Near(a.Probability, b.Probability)
                && (sameness == Sameness.Rounded || (sameness == Sameness.Structural && inOurs == inTheirs));
            if (
                !settled
                && Differ(place(name), inOurs ? a.Exact : 0, inTheirs ? b.Exact : 0, sameness) is { } difference
            )
            {
                return difference;
            }
        }

        return null;
    }

    private static string? InNames(string what, IReadOnlyList<string> own, IReadOnlyList<string> other) =>
        Differ($"the number of {what}s", own.Count, other.Count)
        ?? FirstOf(own.Count, k =>
            own[k] == other[k] ? null : $"{what} {k + 1} is {Names.Quote(own[k])}, not {Names.Quote(other[k])}"
        );

    private static string? FirstOf(int count, Func<int, string?> difference) =>
        Enumerable.Range(0, count).Select(difference).FirstOrDefault(found => found is not null);

    private static bool Near(double a, double b) => Math.Abs(a - b) <= Rounding * Math.Max(Math.Abs(a), Math.Abs(b));

    private static string? Differ(string what, Fraction own, Fraction other, Sameness sameness, bool isChannel = false)
    {
        (double a, double b) = (Numbers.ToDouble(own), Numbers.ToDouble(other));
        bool sameStructure = own.IsZero == other.IsZero && (!isChannel || (own == 1) == (other == 1));
        bool same = sameness switch
        {
            Sameness.Exact => own == other,
            Sameness.Structural => Near(a, b) && sameStructure,
            _ => Near(a, b),
        };
        return same ? null
            : Near(a, b) ? $"{what} is {Numbers.InFull(own)}, not {Numbers.InFull(other)}"
            : Differ(what, Numbers.Shortest(a), Numbers.Shortest(b));
    }

    private static string? Differ(string what, int own, int other) => Differ(what, $"{own}", $"{other}");

    private static string? Differ(string what, string own, string other) =>
        own == other ? null : $"{what} is {own}, not {other}";
}
