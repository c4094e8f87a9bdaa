namespace AoiiVerified.Cli;

/// <summary>The results of compare as text, with a table for each point.</summary>
internal sealed class ComparisonTable(IReadOnlyList<ComparedPoint> points, ComparisonOptions options)
{
    public void Write(TextWriter output)
    {
        foreach (ComparedPoint point in points)
        {
            output.WriteLine(Names.Printable($"{point.Name}: {string.Join(", ", Settings(point))}"));
            output.WriteLine();
            (string Title, Func<PolicyResult, string> Cell)[] columns = [.. Columns(point)];
            TextTable.Write(
                output,
                [
                    [.. columns.Select(column => column.Title)],
                    .. point.Results.Select(result => Array.ConvertAll(columns, column => column.Cell(result))),
                ]
            );
            if (point.LowerBound is { } bound)
            {
                // Rounded down, so that what is printed is a bound too. A tiny bound is printed in full, since four
                // decimals would lose most of it.
                string shown = bound is > 0.01 and < 1e9
                    ? Numbers.Fixed((double)(Math.Floor((decimal)bound * 10_000) / 10_000), 4)
                    : Numbers.Shortest(bound);
                output.WriteLine($"\nBy the solution, no policy has a long-run mean below {shown}.");
                if (point.LooseUpTo is { } upper)
                {
                    output.WriteLine(
                        $"That bound may be loose, as the optimum could be as high as {Numbers.Shortest(upper)}. "
                            + "So \"above bound\" need not be the policy's fault."
                    );
                }
            }

            output.WriteLine();
        }

        output.WriteLine("± is a 95% interval. The gap is paired: every policy saw the same paths and erasures.");
    }

    private static IEnumerable<(string, Func<PolicyResult, string>)> Columns(ComparedPoint point)
    {
        yield return ("policy", result => result.Policy.Name);
        if (point.Results.Any(result => ComparedPoint.EstimatorOf(result) != EstimatorNames.Of(Estimator.Map)))
        {
            yield return ("estimator", ComparedPoint.EstimatorOf);
        }

        yield return ($"mean {point.Cost}", result => Show(result.MeanAoii));
        if (point.Scenario.IsPriced)
        {
            yield return ("mean price", result => Numbers.Fixed(result.MeanPrice.Mean, 4));
            yield return ("total", result => Show(result.Total));
        }

        yield return ("gap to best", result => result.GapToBest == default ? "best" : "+" + Show(result.GapToBest));
        if (point.LowerBound is { } bound)
        {
            yield return ("above bound", result => Above(result.Total, bound));
        }

        foreach (Sensor sensor in point.Scenario.Sensors)
        {
            yield return ($"pulls {sensor.Name}", result => Percent(result.PullShares[sensor.Name]));
        }

        if (point.Results.Any(result => point.IdleShare(result) is not null))
        {
            yield return (Scenario.IdleAction, result => Percent(point.IdleShare(result) ?? 0));
        }
    }

    private static string Show(Interval interval) =>
        $"{Numbers.Fixed(interval.Mean, 4)} ± {Numbers.Fixed(interval.Ci95, 4)}";

    private static string Percent(double share) => Numbers.Fixed(100 * share, 1) + "%";

    /// <summary>
    /// How far a mean is above the lower bound: in percent, or as a difference if the bound is 0. This can be negative,
    /// through sampling noise, or because the runs were too short for the known start to stop mattering.
    /// </summary>
    private static string Above(Interval total, double bound) =>
        (total.Mean < bound ? "" : "+")
        + (
            bound > 0
                ? $"{Percent((total.Mean / bound) - 1)} ± {Percent(total.Ci95 / bound)}"
                : Show(total with { Mean = total.Mean - bound })
        );

    private IEnumerable<string> Settings(ComparedPoint point)
    {
        yield return $"success {Numbers.Shortest(point.Scenario.Success)}";
        if (point.Point.Budget is { } budget)
        {
            yield return $"budget {Numbers.Significant(budget, 6)}";
        }

        yield return options.Uncapped ? "no age cap" : $"age cap {point.Scenario.AgeCap}";
        yield return Numbers.Count(options.Slots, "slot");
        yield return $"seed {options.Seed}";
    }
}
