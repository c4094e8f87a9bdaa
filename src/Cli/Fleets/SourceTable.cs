namespace AoiiVerified.Cli;

/// <summary>
/// The table of compare that gives each source's cost and share of the pulls, so that a starved source shows.
/// </summary>
internal static class SourceTable
{
    private const int MostRows = 24;

    public static void Write(TextWriter output, ComparedPoint point)
    {
        Fleet fleet = point.Fleet!;
        bool isWhole = fleet.Size <= MostRows;
        IGrouping<int, int>[] groups =
        [
            .. Enumerable.Range(0, fleet.Size).GroupBy(source => isWhole ? source : fleet.EntryOf[source]),
        ];
        double Costliest(IGrouping<int, int> group) =>
            point.Results.Max(result => group.Max(source => result.SourceCosts[source].Cost));
        bool byEstimator = point.Results.DistinctBy(result => result.Policy).Count() < point.Results.Count;

        string[] Row(IGrouping<int, int> group) =>
            [
                isWhole || group.Count() == 1
                    ? fleet.SourceNames[group.First()]
                    : $"{fleet.Sources[group.Key].Name} (worst of {Numbers.Count(group.Count())})",
                .. point.Results.Select(result =>
                {
                    int worst = group.MaxBy(source => result.SourceCosts[source].Cost);
                    string share = Numbers.Significant(100 * result.Shares[worst].Share, 3);
                    return $"{Numbers.Fixed(result.SourceCosts[worst].Cost, 4)} {share}%";
                }),
            ];

        output.WriteLine("\nEach source's cost, and its share of the pulls:\n");
        TextTable.Write(
            output,
            [
                [
                    "source",
                    .. point.Results.Select(result => result.Policy + (byEstimator ? $", {result.EstimatorName}" : "")),
                ],
                .. groups.OrderByDescending(Costliest).Take(MostRows).OrderBy(group => group.Key).Select(Row),
            ]
        );
        if (groups.Length > MostRows)
        {
            output.WriteLine($"These are the costliest of {Numbers.Count(groups.Length)}; --format json has them all.");
        }
    }
}
