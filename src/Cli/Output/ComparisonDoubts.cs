namespace AoiiVerified.Cli;

/// <summary>Warns where the results of compare cannot be taken as they stand.</summary>
internal static class ComparisonDoubts
{
    // A fleet of ten or more sources seldom has a solved bound this far below gain-index.
    private const double FarAboveTheBound = 1.2;

    // Fewer changes of the estimate than this can be many times those expected of the source by chance.
    private const int FewestChanges = 30;

    public static void Warn(ComparedPoint point, ComparisonOptions options, Pipe? pipe)
    {
        foreach (ComparedResult result in point.Results)
        {
            WarnOfOverspending(point, result, options, isOwn: PolicyList.Own(result.Policy, pipe) is not null);
        }

        foreach (string? warning in (string?[])[BindingCap.Warning(point), ShortRuns.Warning(point, options)])
        {
            if (warning is not null)
            {
                Terminal.Warning($"{point.Name}: {warning}");
            }
        }

        NoteFlicker(point);
        if (
            (point.Budget is not null || point.Fleet?.Size >= 10)
            && point.Results.Any(one =>
                PolicyName.TryParse(one.Policy)?.Kind == PolicyKind.GainIndex
                && one.Means.Total.Mean - one.Means.Total.Ci95 > FarAboveTheBound * one.Bound?.Lower
            )
        )
        {
            Terminal.Note(
                $"{point.Name}: gain-index is far above the bound, so either the bound is loose or the runs are short; "
                    + "run aoii solve for longer and give its file with --solution, or raise --slots"
            );
        }

        // Three half-widths are about six standard errors, which chance does not explain.
        if (
            point.Results.FirstOrDefault(one =>
                one.Means.Total.Mean + (3 * one.Means.Total.Ci95) < 0.99 * one.Bound?.Lower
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

    /// <summary>Of the rows and kinds of source that flicker, it names the one that changes most often.</summary>
    private static void NoteFlicker(ComparedPoint point)
    {
        IEnumerable<string> notes =
            from kind in point.Kinds
            from result in point.Results
            let share = kind.Sources.Average(source => result.ChangeShares[source])
            where share * kind.Sources.Length * point.Slots >= FewestChanges
            orderby share descending
            let note = Flicker.Note(share, kind.Scenario, result.Estimator)
            where note is not null
            select $"{point.Name}: {kind.Prefix}under {point.Label(result)}, {note}";
        if (notes.FirstOrDefault() is { } first)
        {
            Terminal.Note(first);
        }
    }

    /// <summary>
    /// An unpaced Python policy may ignore its budget, and a look-ahead keeps to it only in the long run.
    /// </summary>
    private static void WarnOfOverspending(
        ComparedPoint point,
        ComparedResult result,
        ComparisonOptions options,
        bool isOwn
    )
    {
        if (point.Budget is not { } budget)
        {
            return;
        }

        // The slack is four standard errors of a policy that pulls at random, and five pulls in each run.
        double share = 1 - result.IdleShare!.Value;
        double slack = (4 * Math.Sqrt(budget / point.Slots)) + (5.0 * options.Replications / point.Slots);
        if (share > budget + slack + (isOwn ? 0 : 0.05 * budget))
        {
            Terminal.Warning(
                $"{point.Name}: {result.Policy} pulled in {Numbers.Significant(100 * share, 3)}% of the slots, "
                    + $"which is over its budget of {Numbers.Significant(100 * budget, 3)}%, "
                    + "so its row is no fair comparison"
                    + (isOwn ? "" : "; raise --slots, or lower --replications")
            );
        }
    }
}
