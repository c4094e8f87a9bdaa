namespace AoiiVerified.Data;

/// <summary>Turns a log's groups into a fleet. Each source has only the states that its group was seen in.</summary>
internal static class FittedFleet
{
    private const int MostWarnings = 12;

    public static Fleet Of(CountedLog log, FitMessages messages)
    {
        Limits.Require(log.Reader.Groups, Limits.Sources, "sources", "give --group a column whose values recur");
        (List<FleetSource> sources, List<string> empty, List<string> doubts) = ([], [], []);
        foreach ((string name, TransitionCounts moves) in log.Reader.GroupNames.Zip(log.Transitions.OfGroups!))
        {
            if (moves.Counts.Count == 0)
            {
                empty.Add(name);
                continue;
            }

            string place = $"source {Names.Quote(name)}";
            Scenario Fit() => new FittedChain(moves, log.Reader).ToScenario(doubt => doubts.Add($"{place}: {doubt}"));
            sources.Add(InputException.At(place, () => new FleetSource(name, Fit())));
        }

        if (empty.Count > 0)
        {
            messages.Warnings.Add(
                $"left out {Numbers.Count(empty.Count, "source")} with no move to count: {Names.List(empty)}"
            );
        }

        Fleet fleet = new(sources, log.Reader.Options.Pulls!.Value);
        messages.Warnings.AddRange(doubts.Take(MostWarnings));
        if (doubts.Count > MostWarnings)
        {
            messages.Warnings.Add(
                $"and {Numbers.Count(doubts.Count - MostWarnings, "more warning")} about single sources"
            );
        }

        messages.Summary.Add(
            ("fleet", $"{Numbers.Count(fleet.Size, "source")}, {Numbers.Count(fleet.Pulls, "pull")} a slot")
        );
        return fleet;
    }
}
