namespace AoiiVerified.Model;

/// <summary>
/// A separate generator for each use within a replication, so that no policy can disturb the source or the channel.
/// Comparisons count replications from 0. Training and budgets take negative ones, and so never see those paths.
/// </summary>
internal readonly record struct RandomStreams(int Seed, int Replication)
{
    public enum Use
    {
        Source,
        Channel,
        Policy,
        Noise,
    }

    /// <summary>For a network's first weights and the order of its samples.</summary>
    public static Xoshiro ForFitting(int seed) => new RandomStreams(seed, -1).Open(Use.Noise);

    public static RandomStreams ForBudgets(int seed) => new(seed, -2);

    public Xoshiro Open(Use use) =>
        new((int)Xoshiro.SplitMix(((ulong)(uint)Seed << 32) + ((ulong)(uint)Replication << 2) + (uint)use));
}
