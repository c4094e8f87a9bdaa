namespace AoiiVerified.Cli;

/// <summary>
/// Says when an estimate changes far more often than its source. One lucky guess resets the age, so the least AoII is
/// often reached by guessing the states in turn, which is of no use to someone who reads the estimate.
/// </summary>
internal static class Flicker
{
    private const double TimesTheSource = 3;
    private const double LeastShare = 0.005;

    /// <summary>The note with its remedies, or null if the estimate does not flicker.</summary>
    /// <param name="changeShare">The share of the slots in which the estimate changes.</param>
    /// <param name="scenario">The source and its sensors.</param>
    /// <param name="estimator">The estimator in use, or null for a policy that gives its own estimates.</param>
    public static string? Note(double changeShare, Scenario scenario, Estimator? estimator = null)
    {
        double source = SourcePace.Of(scenario).ChangeShare;
        if (changeShare < LeastShare || changeShare <= TimesTheSource * source)
        {
            return null;
        }

        return $"the estimate changes in {Percent(changeShare)} of the slots, "
            + $"and the source in only {Percent(source)}. "
            + $"For a steadier one, {string.Join("; or ", Remedies(scenario, estimator))}";
    }

    private static IEnumerable<string> Remedies(Scenario scenario, Estimator? estimator)
    {
        string rule = estimator switch
        {
            Estimator.Map => "last-value",
            Estimator.LastValue => "map",
            _ => "last-value or --estimator map",
        };
        yield return $"give --estimator {rule}" + (estimator is null ? " with a policy such as mpc:1" : "");
        if (LastValue.WhyNotExact(scenario) is null)
        {
            yield return "use the policy controller:last-value or gain-index:last-value, "
                + "or give --estimator last-value to aoii solve";
        }

        // The other two estimators take no notice of the penalty.
        if (estimator is null or Estimator.AgeAware && scenario.Penalty?.Age is not [_])
        {
            yield return "count errors in place of their age, with the penalty \"age\": [1]";
        }
    }

    private static string Percent(double share) => $"{Numbers.Significant(100 * share, 3)}%";
}
