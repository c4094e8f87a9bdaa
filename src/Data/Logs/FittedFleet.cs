namespace AoiiVerified.Data;

/// <summary>
/// Turns a log's groups into a fleet. Each source has only the states that its own group was seen in.
/// </summary>
internal static class FittedFleet
{
    private const int MostWarnings = 12;

    public static Fleet Of(CountedLog log, FitOptions options, FitMessages messages)
    {
        (string Name, TransitionCounts Moves)[] groups = [.. log.Reader.GroupNames.Zip(log.Transitions.OfGroups!)];
        Limits.Require(groups.Length, Limits.Sources, "sources", "give --group a column whose values recur");
        if (groups.Where(group => group.Moves.Counts.Count == 0).Select(group => group.Name).ToArray() is [_, ..] empty)
        {
            messages.Warnings.Add(
                $"left out {Numbers.Count(empty.Length, "source")} with no move to count: {Names.List(empty)}"
            );
        }

        List<string> doubts = [];
        FleetSource Fit((string Name, TransitionCounts Moves) group)
        {
            string place = $"source {Names.Quote(group.Name)}";
            FittedChain chain = new(group.Moves, log.Reader);
            return InputException.At(place, () =>
                new FleetSource(group.Name, chain.ToScenario(options, doubt => doubts.Add($"{place}: {doubt}")))
            );
        }

        Fleet fleet = new(groups.Where(group => group.Moves.Counts.Count > 0).Select(Fit), options.Pulls!.Value);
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
