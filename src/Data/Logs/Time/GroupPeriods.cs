namespace AoiiVerified.Data;

/// <summary>Finds the groups that report more or less often than the log as a whole.</summary>
internal static class GroupPeriods
{
    /// <summary>The slowest such group, with its usual step and that of the other groups, or null.</summary>
    public static (int Group, decimal Own, decimal Others)? Odd(IEnumerable<LogEntry> log, int groups, decimal usual)
    {
        // A histogram for each group would take too much memory, so a sign test picks the few to measure. Most steps
        // must be short or, since lost rows lengthen some, four in five long. Short steps count by their length, so
        // that copies count for nothing.
        var tallies = new (decimal? Last, double Short, double Long, double All, double Span)[groups];
        foreach (LogEntry entry in log)
        {
            ref var tally = ref tallies[entry.Group];
            double ratio = Math.Max(0, (double)(entry.Time - tally.Last ?? 0) / (double)usual);
            tally.Short += ratio < 0.9 ? ratio : 0;
            tally.Long += ratio > 1.1 ? 1 : 0;
            (tally.Last, tally.All, tally.Span) = (entry.Time, tally.All + Math.Min(ratio, 1), tally.Span + ratio);
        }

        TimeSteps StepsOf(Func<int, bool> test)
        {
            IEnumerable<LogEntry> rows = log.Where(entry => test(entry.Group));
            return new(new Copies(new(rows, groups)).Skip(rows, groups), groups);
        }

        // The margin allows for chance among many groups.
        bool[] isOdd = Array.ConvertAll(tallies, tally =>
            Math.Max((2 * tally.Short) - tally.All, (5 * tally.Long) - (4 * tally.All)) >= 2 + Math.Log2(groups)
        );
        IEnumerable<int> odd = Enumerable.Range(0, groups).Where(at => isOdd[at]);
        foreach (int group in odd.OrderByDescending(at => tallies[at].Span / tallies[at].All).Take(3))
        {
            TimeSteps own = StepsOf(at => at == group);
            if (10 * own.Short <= own.Ahead && 10 * Math.Abs(own.Usual - usual) > usual)
            {
                return (group, own.Usual, StepsOf(at => !isOdd[at]).Usual is > 0 and var rest ? rest : usual);
            }
        }

        return null;
    }
}
