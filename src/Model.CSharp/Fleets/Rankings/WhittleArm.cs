namespace AoiiVerified.Model;

/// <summary>
/// A source as an arm of a restless bandit, whose state is the last value received and the slots since. The count of
/// slots stops at a horizon, which is twice the time that the belief takes to settle, within a limit on the work.
/// </summary>
internal sealed class WhittleArm
{
    private const int LeastHorizon = 32;
    private const int MostHorizon = 4096;
    private const int MostStates = 64;

    // Finding all the indices takes about states³ × horizon² steps.
    private const double MostWork = 1e9;

    public WhittleArm(Objective objective)
    {
        Dynamics dynamics = objective.Dynamics;
        (Values, Success) = (dynamics.States, dynamics.Success[0]);
        int most = (int)Math.Clamp(Math.Sqrt(MostWork / Values / Values / Values), LeastHorizon, MostHorizon);
        Belief[] beliefs = [.. Enumerable.Range(0, Values).Select(value => Belief.Knowing(objective, value))];
        List<double>[] costs = Array.ConvertAll(beliefs, _ => new List<double> { 0 });
        List<double[]>[] states = Array.ConvertAll(beliefs, belief => new List<double[]> { belief.Mass.ToArray() });
        int[] unsettled = new int[Values];
        for (; Horizon < Math.Clamp(2 * unsettled.Max(), LeastHorizon, most); Horizon++)
        {
            foreach ((int value, Belief belief) in beliefs.Index())
            {
                belief.TryUpdate(new Pull(dynamics.Sensors, Pull.Erased));
                bool moved =
                    Math.Abs(belief.Cost - costs[value][^1]) > 1e-10 * belief.Cost
                    || belief
                        .Mass.Zip(states[value][^1])
                        .Any(mass => Math.Abs(mass.First - mass.Second) > 1e-10 * mass.First);
                unsettled[value] = moved && belief.Cost > 0 ? Horizon + 1 : unsettled[value];
                costs[value].Add(belief.Cost);
                states[value].Add([.. belief.Mass]);
            }
        }

        (Costs, States) = (
            Array.ConvertAll(costs, own => own.ToArray()),
            Array.ConvertAll(states, own => own.ToArray())
        );
        IsSettled = [.. Costs.Select((own, value) => FadeCycle(own) || unsettled[value] < Horizon)];
    }

    /// <summary>The number of values, which are the source's states.</summary>
    public int Values { get; }

    public double Success { get; }

    public int Horizon { get; }

    /// <summary>
    /// For each last value, whether the belief has stopped changing by the horizon, or its cost is 0 or cycles.
    /// Stopping there then loses nothing.
    /// </summary>
    public bool[] IsSettled { get; }

    /// <summary>The slot's expected penalty, indexed [last value][slots since].</summary>
    public double[][] Costs { get; }

    /// <summary>The probability of each state in that slot.</summary>
    public double[][][] States { get; }

    /// <summary>Refuses a source whose belief depends on more than the last value and the slots since.</summary>
    public static void RequireFits(Objective objective)
    {
        Scenario scenario = objective.Scenario;
        Sensor sensor = scenario.Sensors[0];
        bool isFreeToBeWrong =
            objective.AgePenalty(1) == 0
            || objective.Dynamics.Weights?.Any(row => row.Count(weight => weight == 0) > 1) == true;
        string? fault =
            scenario.Sensors.Count > 1 ? $"it has {scenario.Sensors.Count} sensors"
            : sensor.IsNoisy || sensor.Readings.Length < scenario.States.Count
                ? "its sensor does not tell every state apart"
            : scenario.Delay != 0 ? "its delay is 1, so a reading does not reset the age"
            : objective.Estimator == Estimator.AgeAware && isFreeToBeWrong
                ? "a wrong estimate can cost nothing, so the age-aware estimate need not follow a reading"
            : null;
        if (fault is not null)
        {
            throw new InputException(
                $"whittle needs one sensor that reads the state with zero delay, but {fault}; use gain-index"
            );
        }

        Limits.Require(scenario.States.Count, MostStates, "states for whittle", "use gain-index");
    }

    /// <summary>
    /// If the costs of a long wait cycle, as when the age-aware estimate takes turns, fades their second half into its
    /// mean, and returns true. Otherwise the horizon would keep one phase of the cycle for ever.
    /// </summary>
    private static bool FadeCycle(double[] costs)
    {
        int half = costs.Length / 2;
        double Place(int since) => (double)(since - half) / (costs.Length - 1 - half);
        (int peaks, double sum, double weights) = (0, 0, 0);
        for (int since = half + 1; since < costs.Length - 1; since++)
        {
            double hump = Place(since) * (1 - Place(since));
            (sum, weights) = (sum + (hump * hump * costs[since]), weights + (hump * hump));
            peaks += costs[since] - costs[since - 1] > 1e-9 * costs[since] && costs[since] >= costs[since + 1] ? 1 : 0;
        }

        for (int since = half; peaks >= 3 && since < costs.Length; since++)
        {
            double x = Place(since);
            costs[since] += x * x * x * (10 - (15 * x) + (6 * x * x)) * ((sum / weights) - costs[since]);
        }

        return peaks >= 3;
    }
}
