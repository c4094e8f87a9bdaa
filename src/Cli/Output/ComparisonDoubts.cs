namespace AoiiVerified.Cli;

/// <summary>Warns where the results of compare cannot be taken as they stand.</summary>
internal static class ComparisonDoubts
{
    public static void Warn(ComparedPoint point, ComparisonOptions options, Pipe? pipe)
    {
        foreach (ComparedResult result in point.Results.Where(one => PolicyOptions.Own(one.Policy, pipe) is not null))
        {
            WarnOfOverspending(point, result, options);
        }

        // Three half-widths are about six standard errors, which chance does not explain.
        if (
            point.Results.FirstOrDefault(one =>
                one.Means.Total.Mean + (3 * one.Means.Total.Ci95) < 0.99 * point.LowerBound
            ) is
            { } low
        )
        {
            Terminal.Warning(
                $"{point.Name}: the mean of {low.Policy} is well below the lower bound, so the runs are too short "
                    + "to forget their known start; raise --slots, or lower --replications"
            );
        }
    }

    /// <summary>An unpaced Python policy is trusted to keep to its budget, so this says when it did not.</summary>
    private static void WarnOfOverspending(ComparedPoint point, ComparedResult result, ComparisonOptions options)
    {
        if (point.Budget is not { } budget)
        {
            return;
        }

        // The slack is four standard errors of a policy that pulls at random, and five pulls in each run.
        double share = 1 - result.IdleShare!.Value;
        if (share > budget + (4 * Math.Sqrt(budget / point.Slots)) + (5.0 * options.Replications / point.Slots))
        {
            Terminal.Warning(
                $"{point.Name}: {result.Policy} pulled in {Numbers.Fixed(100 * share, 1)}% of the slots, which is "
                    + $"over its budget of {Numbers.Fixed(100 * budget, 1)}%, so its row is no fair comparison"
            );
        }
    }
}
