namespace AoiiVerified.Model;

/// <summary>What one decision of the look-ahead can cost. docs/limits.md gives the formula.</summary>
internal static class SearchLimit
{
    /// <summary>Refuses a look-ahead that could take too long.</summary>
    public static void Require(Objective objective, int depth)
    {
        Limits.Require(depth, Limits.Depth, "look-ahead depth", "lower the depth");
        Scenario scenario = objective.Scenario;
        double successors = scenario.Rows.Max(row => row.Length);

        // Each level multiplies the (node, state) pairs by at most the growth, as a state leads to no more readings
        // than its successors can give.
        (double outcomesOfAState, double growth) = (1, 1);
        foreach (Sensor sensor in scenario.Sensors)
        {
            int readingsOfAState = sensor.Likelihoods.Max(row => row.Length);
            outcomesOfAState += readingsOfAState;
            growth += Math.Min(sensor.Readings.Length, successors * readingsOfAState);
        }

        bool triesEveryGuess = objective.Estimator == Estimator.AgeAware && objective.Dynamics.Weights is not null;
        double guesses = triesEveryGuess ? growth * scenario.States.Count * scenario.States.Count : 0;
        double work = ((scenario.TransitionCount * outcomesOfAState) + guesses) * Math.Pow(growth, depth - 1);
        Limits.Require(work, Limits.LookAheadWork, $"look-ahead work at depth {depth}", "lower the depth");
    }
}
