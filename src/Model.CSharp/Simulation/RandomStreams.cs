using MathNet.Numerics.Random;

namespace AoiiVerified.Model;

/// <summary>A separate generator for each use within a replication, so that no policy can disturb the source or the channel.</summary>
internal readonly record struct RandomStreams(int Seed, int Replication)
{
    public enum Use
    {
        Source,
        Channel,
        Policy,
        Learning,
    }

    public Xoshiro256StarStar Open(Use use)
    {
        // SplitMix64's finaliser (Steele, Lea and Flood), so that neighbouring seeds share nothing.
        ulong mixed = ((ulong)(uint)Seed << 32) + ((ulong)(uint)Replication << 2) + (uint)use + 0x9E3779B97F4A7C15;
        mixed = (mixed ^ (mixed >> 30)) * 0xBF58476D1CE4E5B9;
        mixed = (mixed ^ (mixed >> 27)) * 0x94D049BB133111EB;
        return new Xoshiro256StarStar((int)(mixed ^ (mixed >> 31)), threadSafe: false);
    }
}
