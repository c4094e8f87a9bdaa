using MathNet.Numerics.Random;

namespace AoiiVerified.Model;

/// <summary>A belief as the network's non-zero inputs, and the value to be learned for it.</summary>
internal readonly record struct Sample(int[] Positions, double[] Values, double Target)
{
    private const double Exploration = 0.2;

    /// <summary>Simulates the current policy with some random pulls, and values each belief by the look-ahead.</summary>
    public static Sample[] Collect(
        Scenario scenario,
        TrainingOptions options,
        Weights current,
        RandomStreams streams,
        int count,
        long mostInputs
    )
    {
        Belief belief = Belief.Initial(scenario, options.Estimator, options.Uncapped);
        LookAhead lookAhead = new(belief, options.Depth, new Perceptron(current));
        SimulatedSource source = new(scenario, streams);
        Xoshiro256StarStar random = streams.Open(RandomStreams.Use.Policy);
        Sample[] samples = new Sample[count];
        long stored = 0;
        for (int k = 0; k < count; k++)
        {
            ReadOnlySpan<double> values = lookAhead.ActionValues(belief);
            int best = Ties.FirstLeast(values);
            samples[k] = Of(belief, values[best]);
            stored += samples[k].Values.Length;
            Limits.Require(stored, mostInputs, "numbers stored for one training episode", "use fewer samples");
            belief.TryUpdate(source.Step(random.NextDouble() < Exploration ? random.Next(values.Length) : best));
        }

        return samples;
    }

    public static Sample Of(Belief belief, double target)
    {
        ReadOnlySpan<int> support = belief.Support;
        Sample sample = new(new int[2 * support.Length], new double[2 * support.Length], target);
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
