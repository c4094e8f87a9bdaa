namespace AoiiVerified.Model;

/// <summary>The limit on the work of one look-ahead decision. docs/limits.md gives the formula.</summary>
internal static class SearchLimit
{
    /// <summary>Refuses a look-ahead that could take too long.</summary>
    public static void Require(Objective objective, int depth)
    {
        Limits.Require(depth, Limits.Depth, "look-ahead depth", "lower the depth");
        Scenario scenario = objective.Scenario;
        double successors = scenario.Rows.Max(row => row.Length);

        // The work at a level is proportional to its number of (node, state) pairs. One pair leads to at most `growth`
        // pairs in the next level: one for the erasure, and for each sensor the readings that the state's successors
        // can give.
        (double outcomesOfAState, double growth) = (1, 1);
        foreach (Sensor sensor in scenario.Sensors)
        {
            int readingsOfAState = sensor.Likelihoods.Max(row => row.Length);
            outcomesOfAState += readingsOfAState;
            growth += Math.Min(sensor.Readings.Length, successors * readingsOfAState);
        }

        // Under weights, the age-aware estimator costs every estimate against every state, for each outcome.
        bool triesEveryGuess = objective.Estimator == Estimator.AgeAware && objective.Dynamics.Weights is not null;
        double guesses = triesEveryGuess ? growth * scenario.States.Count * scenario.States.Count : 0;
        double work = ((scenario.TransitionCount * outcomesOfAState) + guesses) * Math.Pow(growth, depth - 1);
        Limits.Require(work, Limits.LookAheadWork, $"look-ahead work at depth {depth}", "lower the depth");
    }
}
