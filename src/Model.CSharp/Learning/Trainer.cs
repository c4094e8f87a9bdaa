using System.Numerics.Tensors;
using MathNet.Numerics.Random;

namespace AoiiVerified.Model;

/// <summary>Fitted value iteration: fit the network to V_ℓ under the last network, and repeat.</summary>
internal static class Trainer
{
    private const int Episodes = 20;
    private const int HeldOutEpisodes = 2;
    private const int BatchSize = 128;
    private const int BatchesPerAverage = 8;
    private const long MostInputsPerEpisode = 15_000_000;

    public static Weights Train(Scenario scenario, TrainingOptions options, CancellationToken cancellation)
    {
        // Negative replications, so that a comparison with the same seed never runs on the training paths.
        Xoshiro256StarStar random = new RandomStreams(options.Seed, -1).Open(RandomStreams.Use.Learning);
        Weights weights = Weights.Initial(2 * scenario.States.Count, random);
        for (int iteration = 1; iteration <= options.Iterations; iteration++)
        {
            Sample[][] episodes = Workers.Map(Episodes + HeldOutEpisodes, options.Threads, episode =>
            {
                cancellation.ThrowIfCancellationRequested();
                RandomStreams streams = new(options.Seed, -(iteration * (Episodes + HeldOutEpisodes)) - episode);
                return Sample.Collect(
                    scenario,
                    options,
                    weights,
                    streams,
                    (options.Samples + episode) / Episodes,
                    MostInputsPerEpisode
                );
            });
            Fit(
                weights,
                [.. episodes[..Episodes].SelectMany(samples => samples)],
                options.Epochs,
                random,
                cancellation
            );
            double meanSquare = Errors(weights, episodes[Episodes..].SelectMany(samples => samples))
                .Average(error => error * error);
            options.Progress?.Report((iteration, Math.Sqrt(meanSquare)));
        }

        return weights;
    }

    /// <summary>Minimises the squared error in place, on one thread so that the order of sums is fixed.</summary>
    private static void Fit(
        Weights weights,
        Sample[] samples,
        int epochs,
        RandomSource random,
        CancellationToken cancellation
    )
    {
        // A longer horizon mostly adds a constant, which Adam's small steps would be slow to reach.
        weights.OutputBias -= Errors(weights, samples).Average();

        Perceptron network = new(weights);
        Weights gradient = new(weights.Inputs);
        Adam adam = new(weights.All.Length);
        double[] sum = new double[weights.All.Length];
        int summed = 0;
        for (int epoch = 1; epoch <= epochs; epoch++)
        {
            random.Shuffle(samples);
            for (int batch = 0; batch * BatchSize < samples.Length; batch++)
            {
                cancellation.ThrowIfCancellationRequested();
                ReadOnlySpan<Sample> members = samples.AsSpan(
                    batch * BatchSize,
                    Math.Min(BatchSize, samples.Length - (batch * BatchSize))
                );
                foreach (Sample sample in members)
                {
                    double error = network.Forward(sample.Positions, sample.Values) - sample.Target;
                    network.Backward(sample.Positions, sample.Values, 2 * error / members.Length, gradient);
                }

                adam.Step(weights.All, gradient.All);

                // At a fixed learning rate the weights jitter. Their mean over the last epoch fits better than any one of them.
                if (epoch == epochs && batch % BatchesPerAverage == 0)
                {
                    TensorPrimitives.Add(sum, weights.All, sum);
                    summed++;
                }
            }
        }

        TensorPrimitives.Divide(sum, summed, weights.All);
    }

    private static IEnumerable<double> Errors(Weights weights, IEnumerable<Sample> samples)
    {
        Perceptron network = new(weights);
        return samples.Select(sample => network.Forward(sample.Positions, sample.Values) - sample.Target);
    }
}
