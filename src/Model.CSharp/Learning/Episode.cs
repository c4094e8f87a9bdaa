namespace AoiiVerified.Model;

/// <summary>The simulated runs from which training collects its beliefs.</summary>
internal static class Episode
{
    // Each iteration fits the network to the first 20 episodes, and measures its error on 2 more.
    public const int Fitted = 20;
    public const int HeldOut = 2;

    // The probability of a random action, as in ε-greedy exploration.
    private const double Exploration = 0.2;

    // The most input values that the samples of one episode may hold.
    private const long MostNumbers = 15_000_000;

    /// <summary>
    /// Runs one episode of the ε-greedy look-ahead policy. Each belief on the way becomes a sample, whose target is its
    /// look-ahead value under the current terminal cost.
    /// </summary>
    public static IEnumerable<TrainingSample> Collect(
        Objective objective,
        TrainingOptions options,
        ITerminalCost? current,
        int iteration,
        int episode
    )
    {
        RandomStreams streams = new(options.Seed, -(iteration * (Fitted + HeldOut)) - episode);
        Belief belief = Belief.Initial(objective);
        TreeSearch lookAhead = new(objective, options.Depth, current);
        SimulatedSource source = new(objective.Scenario, streams);
        Xoshiro random = streams.Open(RandomStreams.Use.Policy);

        // The fitted episodes' lengths differ by at most 1, and add up to the number of samples.
        for (int left = (options.Samples + episode) / Fitted; left > 0; left--)
        {
            ReadOnlySpan<double> values = lookAhead.ActionValues(belief);
            (int best, int actions) = (TieBreaking.FirstLeast(values), values.Length);
            yield return TrainingSample.Of(belief, values[best]);
            belief.TryUpdate(source.Step(random.NextDouble() < Exploration ? random.Next(actions) : best));
        }
    }

    /// <summary>
    /// Refuses a number of samples that would not fit in memory. A sample's size depends on its belief's support, which
    /// only a run can tell. So unless even full supports would fit, this runs the first episode and counts.
    /// </summary>
    public static void RequireRoom(Objective objective, TrainingOptions options)
    {
        if (2.0 * objective.Dynamics.States * (options.Samples / Fitted) <= MostNumbers)
        {
            return;
        }

        (long numbers, int kept) = (0, 0);
        foreach (TrainingSample sample in Collect(objective, options, null, iteration: 1, episode: 0))
        {
            if ((numbers += sample.Values.Length) > MostNumbers)
            {
                throw new InputException(
                    $"{Numbers.Count(options.Samples, "sample")} of this scenario are past the limit of "
                        + $"{Numbers.Count(MostNumbers * Fitted)} stored numbers, at two for each state with mass; "
                        + $"use at most {Numbers.Count(kept * Fitted, "sample")}"
                );
            }

            kept++;
        }
    }
}
