namespace AoiiVerified.Model;

/// <summary>
/// One belief for the network to learn from: the positions and values of its non-zero inputs, and the target output.
/// With N states, input i is π(i) and input N + i is m(i).
/// </summary>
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
