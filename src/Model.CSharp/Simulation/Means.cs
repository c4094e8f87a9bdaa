namespace AoiiVerified.Model;

/// <summary>One policy's mean costs over the replications of a comparison.</summary>
internal sealed record Means(Interval Expected, Interval Realized, Interval Price, Interval Total, Interval GapToBest)
{
    /// <summary>The means of each policy, from runs that are indexed [policy][replication].</summary>
    public static Means[] Of(Replication[][] runs)
    {
        Replication[]? best = runs.MinBy(own => own.Sum(run => run.Total));
        return Array.ConvertAll(runs, own => new Means(
            Interval.Of(own, k => own[k].ExpectedAoii),
            Interval.Of(own, k => own[k].RealizedAoii),
            Interval.Of(own, k => own[k].Price),
            Interval.Of(own, k => own[k].Total),
            Interval.Of(own, k => own[k].Total - best![k].Total)
        ));
    }
}
