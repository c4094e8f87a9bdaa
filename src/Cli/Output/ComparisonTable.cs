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
            (string Title, Func<ComparedResult, string> Cell)[] columns = [.. Columns(point)];
            TextTable.Write(
                output,
                [
                    [.. columns.Select(column => column.Title)],
                    .. point.Results.Select(result => Array.ConvertAll(columns, column => column.Cell(result))),
                ]
            );
            if (point.Fleet is not null)
            {
                SourceTable.Write(output, point);
            }

            if (point.Bounds.Any())
            {
                WriteBounds(output, point);
            }

            output.WriteLine();
        }

        output.WriteLine("± is a 95% interval. The gap is paired: every policy saw the same paths and erasures.");
    }

    private static void WriteBounds(TextWriter output, ComparedPoint point)
    {
        output.WriteLine();
        foreach ((double lower, bool holds, double? upper) in point.Bounds)
        {
            // Rounded down, so that what is printed is a bound too. A tiny bound is printed in full, since four
            // decimals would lose most of it.
            string shown = lower is > 0.01 and < 1e9
                ? Numbers.Fixed((double)(Math.Floor((decimal)lower * 10_000) / 10_000), 4)
                : Numbers.Shortest(lower);
            string within = point.Budget is null ? "" : "that keeps to this budget ";
            output.WriteLine(
                $"By the solution, no {Solution.Policy(holds)} {within}has a long-run mean below {shown}."
                    + (
                        holds && point.Results.Any(row => row.Bound?.HoldsLastValue != true)
                            ? " Only the last-value rows are held to that."
                            : ""
                    )
            );
            if (upper is { } most)
            {
                output.WriteLine(
                    $"That bound may be loose, as the optimum could be as high as {Numbers.Shortest(most)}. "
                        + "So \"above bound\" need not be the policy's fault."
                );
            }
        }

        if (point.Fleet is { } fleet)
        {
            output.WriteLine(FleetReport.Caveat(fleet));
        }
    }

    private static IEnumerable<(string, Func<ComparedResult, string>)> Columns(ComparedPoint point)
    {
        yield return ("policy", result => result.Policy);
        if (point.Results.Any(result => result.Estimator != Estimator.Map))
        {
            yield return ("estimator", result => result.EstimatorName);
        }

        yield return ($"mean {point.Cost}", result => Show(result.Means.Expected));
        if (point.IsPriced)
        {
            yield return ("mean price", result => Numbers.Fixed(result.Means.Price.Mean, 4));
            yield return ("total", result => Show(result.Means.Total));
        }

        yield return ("gap to best", result =>
            result.Means.GapToBest == default ? "best" : "+" + Show(result.Means.GapToBest)
        );
        if (point.Bounds.Any())
        {
            yield return ("above bound", result => result.Bound is { } own ? Above(result.Means.Total, own.Lower) : "");
        }

        // One decimal would show nothing of a slow source's errors.
        yield return ("wrong", result =>
            result.WrongShare is > 0 and < 0.01
                ? Numbers.Significant(100 * result.WrongShare, 2) + "%"
                : Percent(result.WrongShare)
        );
        foreach ((int position, (string sensor, _)) in point.Fleet is null ? point.Results[0].Shares.Index() : [])
        {
            yield return ($"pulls {sensor}", result => Percent(result.Shares[position].Share));
        }

        if (point.Results.Any(result => point.Fleet is null ? result.IdleShare is not null : result.IdleShare > 0))
        {
            yield return (point.Fleet is null ? Scenario.IdleAction : "pulls unused", result =>
                Percent(result.IdleShare ?? 0)
            );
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
        if (point.Fleet is { } fleet)
        {
            yield return $"{Numbers.Count(fleet.Size, "source")}, {Numbers.Count(fleet.Pulls, "pull")} a slot";
        }

        if (point.Success is { } success)
        {
            yield return $"success {Numbers.Shortest(success)}";
        }

        if (point.Budget is { } budget)
        {
            yield return $"budget {Numbers.Significant(budget, 6)}";
        }

        yield return options.Uncapped ? "no age cap"
        : point.AgeCap is { } cap ? $"age cap {cap}"
        : "each source's own age cap";
        yield return Numbers.Count(point.Slots, "slot");
        yield return $"seed {options.Seed}";
    }
}
