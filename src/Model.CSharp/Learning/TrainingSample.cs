namespace AoiiVerified.Model;

/// <summary>A belief as the network's non-zero inputs, and the value to be learned for it.</summary>
internal readonly record struct TrainingSample(int[] Positions, double[] Values, double Target)
{
    public static TrainingSample Of(Belief belief, double target)
    {
        ReadOnlySpan<int> support = belief.Support;
        TrainingSample sample = new(new int[2 * support.Length], new double[2 * support.Length], target);
        for (int k = 0; k < support.Length; k++)
        {
            (sample.Positions[2 * k], sample.Values[2 * k]) = (support[k], belief.Mass[support[k]]);
            (sample.Positions[(2 * k) + 1], sample.Values[(2 * k) + 1]) = (
                belief.Mass.Length + support[k],
                belief.Moment[support[k]]
            );
        }

        return sample;
    }
}
