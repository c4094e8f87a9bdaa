using System.Numerics.Tensors;

namespace AoiiVerified.Model;

/// <summary>
/// Trains the terminal cost by fitted value iteration. Each iteration collects beliefs, values them by a look-ahead
/// that ends in the current network, and fits the network to those values.
/// </summary>
internal static class Trainer
{
    private const int BatchSize = 128;

    // In the last epoch, the weights are added to their average once in so many batches.
    private const int BatchesPerAverage = 8;

    /// <summary>Trains with options that have been validated, and reports each iteration's held-out error.</summary>
    public static TerminalCostNetwork Train(
        Scenario scenario,
        TrainingOptions options,
        Action<int, double> report,
        CancellationToken cancellation
    )
    {
        Objective objective = options.ObjectiveOn(scenario);
        Xoshiro random = RandomStreams.ForFitting(options.Seed);
        NetworkParameters weights = NetworkParameters.Initial(2 * scenario.States.Count, random);
        for (int iteration = 1; iteration <= options.Iterations; iteration++)
        {
            TrainingSample[][] episodes = OrderedJobs.Map(Episode.Fitted + Episode.HeldOut, options.Threads, episode =>
            {
                cancellation.ThrowIfCancellationRequested();
                return Episode.Collect(objective, options, new NetworkEvaluator(weights), iteration, episode).ToArray();
            });
            TrainingSample[] fitted = [.. episodes[..Episode.Fitted].SelectMany(samples => samples)];
            IEnumerable<TrainingSample> heldOut = episodes[Episode.Fitted..].SelectMany(samples => samples);
            Fit(weights, fitted, options.Epochs, random, cancellation);
            report(iteration, Math.Sqrt(Errors(weights, heldOut).Average(error => error * error)));
        }

        return new TerminalCostNetwork(
            new NetworkFile(scenario, options.Estimator, options.Uncapped, options.Record, weights.ToLayers())
        );
    }

    /// <summary>Minimises the squared error in place, on one thread so that the order of sums is fixed.</summary>
    public static void Fit(
        NetworkParameters weights,
        TrainingSample[] samples,
        int epochs,
        Random random,
        CancellationToken cancellation
    )
    {
        // Each iteration lengthens the horizon, which mostly adds a constant to the targets. Adam's small steps would
        // be slow to learn that, so the output's bias takes up the mean error first.
        weights.OutputBias -= Errors(weights, samples).Average();

        NetworkEvaluator network = new(weights);
        NetworkParameters gradient = new(weights.Inputs);
        Adam adam = new(weights.All.Length);
        double[] sum = new double[weights.All.Length];
        int summed = 0;
        for (int epoch = 1; epoch <= epochs; epoch++)
        {
            random.Shuffle(samples);
            for (int batch = 0; batch * BatchSize < samples.Length; batch++)
            {
                cancellation.ThrowIfCancellationRequested();
                ReadOnlySpan<TrainingSample> members = samples.AsSpan(
                    batch * BatchSize,
                    Math.Min(BatchSize, samples.Length - (batch * BatchSize))
                );
                foreach (TrainingSample sample in members)
                {
                    double error = network.Forward(sample.Positions, sample.Values) - sample.Target;
                    network.Backward(sample.Positions, sample.Values, 2 * error / members.Length, gradient);
                }

                adam.Step(weights.All, gradient.All);

                // Polyak averaging: at a fixed learning rate the weights jitter around the optimum, and their mean over
                // the last epoch fits better than their final values.
                if (epoch == epochs && batch % BatchesPerAverage == 0)
                {
                    TensorPrimitives.Add(sum, weights.All, sum);
                    summed++;
                }
            }
        }

        TensorPrimitives.Divide(sum, summed, weights.All);
    }

    private static IEnumerable<double> Errors(NetworkParameters weights, IEnumerable<TrainingSample> samples)
    {
        NetworkEvaluator network = new(weights);
        return samples.Select(sample => network.Forward(sample.Positions, sample.Values) - sample.Target);
    }
}
