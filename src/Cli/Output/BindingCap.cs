namespace AoiiVerified.Cli;

/// <summary>
/// Says when the age cap hides so much that the results of compare mislead. The simulator counts each error with and
/// without the cap, so this is measured.
/// </summary>
internal static class BindingCap
{
    private const double MostHidden = 0.1;

    // The cap is part of the paper's experiments, and hides up to 60% in them.
    private const double MostHiddenInThePaper = 0.7;

    public static string? Warning(ComparedPoint point)
    {
        ComparedResult? worst = point.Results.MaxBy(HiddenShare);
        if (worst is null || HiddenShare(worst) == 0)
        {
            return null;
        }

        ComparedResult best = point.Results.MinBy(result => result.Means.Total.Mean)!;
        ComparedResult? better = point.Results.FirstOrDefault(result => Overtakes(result, best));
        if (
            (HiddenShare(worst) <= MostHidden && better is null)
            || (HiddenShare(worst) <= MostHiddenInThePaper && IsFromThePaper(point))
        )
        {
            return null;
        }

        double capped = worst.Means.Expected.Mean;
        return $"the age cap binds: without it, the errors of {point.Label(worst)} would cost about "
            + $"{Rough(capped + worst.HiddenByCap.Mean)} a slot, and not {Rough(capped)}"
            + (better is null ? "" : $", and {point.Label(better)} would beat {point.Label(best)}")
            + "; give --age-cap none, or a higher cap";
    }

    private static double HiddenShare(ComparedResult result) =>
        Math.Abs(result.HiddenByCap.Mean) is > 0 and double hidden ? hidden / (result.Means.Expected.Mean + hidden) : 0;

    /// <summary>Whether a row would cost less than the best one with no cap, by more than the noise.</summary>
    private static bool Overtakes(ComparedResult result, ComparedResult best) =>
        best.HiddenByCap.Mean - result.HiddenByCap.Mean - result.Means.GapToBest.Mean
        > best.HiddenByCap.Ci95 + result.HiddenByCap.Ci95 + result.Means.GapToBest.Ci95;

    /// <summary>Whether a point is fire-freeze or one of the paper's grids, changed only in its success.</summary>
    private static bool IsFromThePaper(ComparedPoint point)
    {
        Scenario scenario = point.Kinds[0].Scenario;
        int side = (int)Math.Sqrt(scenario.States.Count);
        return point is { Fleet: null, Budget: null }
            && side <= 10
            && (side < 3 ? Scenario.FireFreeze : Scenario.Grid(side, side))
                .WithExactSuccess(scenario.ExactSuccess)
                .ToJson() == scenario.ToJson();
    }

    private static string Rough(double cost) => cost < 100 ? Numbers.Significant(cost, 3) : Numbers.Count(cost);
}
