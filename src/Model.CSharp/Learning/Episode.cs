namespace AoiiVerified.Model;

/// <summary>The runs that training draws its beliefs from. The last ones of an iteration are held out.</summary>
internal static class Episode
{
    public const int Fitted = 20;
    public const int HeldOut = 2;

    private const double Exploration = 0.2;
    private const long MostNumbers = 15_000_000;

    /// <summary>Runs the current policy with some random pulls, and values each belief by the look-ahead.</summary>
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
        for (int left = (options.Samples + episode) / Fitted; left > 0; left--)
        {
            ReadOnlySpan<double> values = lookAhead.ActionValues(belief);
            (int best, int actions) = (TieBreaking.FirstLeast(values), values.Length);
            yield return TrainingSample.Of(belief, values[best]);
            belief.TryUpdate(source.Step(random.NextDouble() < Exploration ? random.Next(actions) : best));
        }
    }

    /// <summary>
    /// Refuses samples that would not fit in memory. Their size follows the states that have mass, which only a run can
    /// tell, so where there is any doubt this walks the first episode and keeps nothing.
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
