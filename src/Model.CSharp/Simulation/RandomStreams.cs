namespace AoiiVerified.Model;

/// <summary>
/// The random number generators of one replication. Each use has a stream of its own, so that a policy's draws cannot
/// change the source's path or the channel's erasures. Comparisons number their replications from 0. Training and the
/// trial runs for budgets use negative numbers, so they never see the paths that a policy is judged on.
/// </summary>
internal readonly record struct RandomStreams(int Seed, int Replication, int Source = 0)
{
    public enum Use
    {
        Source,
        Channel,
        Policy,
        Noise,
    }

    /// <summary>The stream for a network's initial weights and for shuffling its samples.</summary>
    public static Xoshiro ForFitting(int seed) => new RandomStreams(seed, -1).Open(Use.Noise);

    /// <summary>The streams for the trial runs that find a budget's Lagrange multipliers.</summary>
    public static RandomStreams ForBudgets(int seed) => new(seed, -2);

    /// <summary>
    /// The first source of a fleet has the streams of a lone source. The others have seeds of 64 bits, since among
    /// 100,000 sources some would share one of 32.
    /// </summary>
    public Xoshiro Open(Use use)
    {
        ulong mixed = Xoshiro.SplitMix(((ulong)(uint)Seed << 32) + ((ulong)(uint)Replication << 2) + (uint)use);
        return new(Source == 0 ? (int)mixed : (long)Xoshiro.SplitMix(mixed + (ulong)Source));
    }
}
