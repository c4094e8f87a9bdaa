namespace AoiiVerified.Cli;

/// <summary>
/// Says when the runs of compare are too short for their intervals to hold the long-run mean, and how long to make
/// them. The runs show a start that they outlast, and the source's matrix shows one that they do not.
/// </summary>
internal static class ShortRuns
{
    // A bias of half the half-width takes an interval's coverage from 95% to 83%.
    private const double HalfWidths = 0.5;

    // An interval can have no width at all, so a bias beyond the fourth digit is let pass.
    private const double Precision = 1e-4;

    // A run must last this many relaxation times, and the runs together must see this many of the rarest moves.
    private const double Relaxations = 5;
    private const double Returns = 20;

    // The advice aims this many times inside each limit, so that the next run does not fall just short.
    private const double Margin = 2.5;

    // Each run pays for its start, so few runs need far fewer slots. Fewer than this give a very wide interval.
    private const int FewRuns = 5;

    public static string? Warning(ComparedPoint point, ComparisonOptions options)
    {
        int runs = (int)Math.Min(options.Replications, point.Slots);
        long length = point.Slots / runs;
        IEnumerable<string?> slow = point.Kinds.Select(kind => TooSlow(kind, point.Slots, length));
        if ((Biased(point) ?? slow.OfType<string>().FirstOrDefault()) is not { } cause)
        {
            return null;
        }

        double SlotsFor(int count) =>
            point
                .Kinds.Select(kind => SlotsForSource(kind, count))
                .Concat(
                    point.Results.Where(IsBiased).Select(result => SlotsForBias(result, point.Slots, length, count))
                )
                .Append(point.Slots)
                .Max();
        int advised = SlotsFor(runs) > 10.0 * point.Slots ? Math.Min(runs, FewRuns) : runs;
        double slots = RoundUp(SlotsFor(advised));
        string remedy =
            slots > Limits.Slots ? "no run can be long enough"
            : advised < runs ? $"give --replications {advised} and --slots {(long)slots} or more"
            : $"give --slots {(long)slots} or more";
        return $"runs of {Numbers.Count(length, "slot")} are too short for a long-run mean: {cause}; {remedy}";
    }

    private static string? Biased(ComparedPoint point) =>
        point.Results.Where(IsBiased).MaxBy(result => Math.Abs(result.StartBias.Mean) / Tolerance(result)) is { } worst
            ? $"{point.Label(worst)} costs {Numbers.Significant(worst.Means.Total.Mean, 5)} over all of them, "
                + $"but about {Numbers.Significant(Settled(worst), 5)} without their first slots"
            : null;

    private static string? TooSlow(ComparedKind kind, long slots, long length)
    {
        SourcePace pace = SourcePace.Of(kind.Scenario);
        string source = kind.Place ?? "the source";
        return length < Relaxations * pace.RelaxationTime
                ? $"{source} needs about {Rough(pace.RelaxationTime)} slots to forget its start"
            : (double)slots * kind.Sources.Length < Returns * pace.ReturnTime
                ? $"{source} enters some of its states only once in {Rough(pace.ReturnTime)} slots"
            : null;
    }

    private static bool IsBiased(ComparedResult result) =>
        Math.Abs(result.StartBias.Mean) - result.StartBias.Ci95 > Tolerance(result);

    private static double Tolerance(ComparedResult result) =>
        Math.Max(HalfWidths * result.Means.Total.Ci95, Negligible(result));

    /// <summary>A cost that dies out is all bias however long the runs, so it need only print as 0.</summary>
    private static double Negligible(ComparedResult result) =>
        Precision * (Settled(result) < 0.01 * result.Means.Total.Mean ? 0.5 : result.Means.Total.Mean);

    private static double Settled(ComparedResult result) =>
        Math.Max(0, result.Means.Total.Mean - result.StartBias.Mean);

    /// <summary>The margin is doubled, since the source's times are lower bounds.</summary>
    private static double SlotsForSource(ComparedKind kind, int runs)
    {
        SourcePace pace = SourcePace.Of(kind.Scenario);
        return 2
            * Margin
            * Math.Max(runs * Relaxations * pace.RelaxationTime, Returns * pace.ReturnTime / kind.Sources.Length);
    }

    /// <summary>
    /// The start costs each run a fixed amount, so the bias falls as 1 / slots. The interval narrows too, but only as
    /// 1 / √slots.
    /// </summary>
    private static double SlotsForBias(ComparedResult result, long slots, long length, int runs)
    {
        double excess = Margin * runs * length * (Math.Abs(result.StartBias.Mean) + result.StartBias.Ci95);
        double toFitInterval = Math.Pow(excess / (HalfWidths * result.Means.Total.Ci95), 2) / slots;
        return Math.Min(toFitInterval, excess / Negligible(result));
    }

    /// <summary>Rounds up to one significant digit.</summary>
    private static double RoundUp(double slots)
    {
        double unit = Math.Pow(10, Math.Floor(Math.Log10(slots)));
        return double.IsFinite(slots) ? Math.Ceiling(slots / unit) * unit : slots;
    }

    private static string Rough(double slots) => Numbers.Count(RoundUp(0.99 * slots));
}
