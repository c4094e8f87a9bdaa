namespace AoiiVerified.Solver;

/// <summary>
/// The beliefs that age-aware MPC visits, as nodes for a first controller. The policy is simulated with a look-ahead of
/// one slot. Beliefs with the same most probable state, estimate and action are averaged into one node.
/// </summary>
internal static class MyopicBeliefs
{
    private const int SlotsPerRun = 48;

    /// <summary>At most <paramref name="most"/> nodes, the most visited first.</summary>
    public static NodeDesign[] Find(BeliefMdp problem, int most, WorkPool workers)
    {
        // Runs start from every state in turn, since a slow source would not get round them all by itself.
        int[] starts = problem.Chain.Reachable;
        int runs = Math.Max(64, 3 * starts.Length);

        // All the beliefs together could take many gigabytes, so they are summed a batch at a time.
        int batch = Math.Clamp(2 * problem.MostNodes / SlotsPerRun, 2, 64);
        Dictionary<(int Mode, int Estimate, int Action), (int Count, double[] Cells)> sums = [];
        foreach (int[] numbers in Enumerable.Range(0, runs).Chunk(batch).TakeWhile(_ => !workers.IsStopped))
        {
            List<NodeDesign>[] visits = new List<NodeDesign>[numbers.Length];
            workers.ForEach(numbers.Length, k =>
                visits[k] = Simulate(problem, starts[numbers[k] % starts.Length], new Random(numbers[k]), workers)
            );
            foreach ((Belief belief, int estimate, int action) in visits.SelectMany(run => run ?? []))
            {
                (int count, double[]? cells) = sums.GetValueOrDefault((belief.Mode, estimate, action));
                if (count > 0 || sums.Count < 4 * problem.MostNodes)
                {
                    cells ??= new double[problem.Cells];
                    Array.ForEach(belief.NonZeroCells(), at => cells[at.Cell] += at.Amount);
                    sums[(belief.Mode, estimate, action)] = (count + 1, cells);
                }
            }
        }

        Belief Mean(double[] cells) => Belief.FromCells(cells, problem.Layers).Normalised();
        return
        [
            .. sums.OrderByDescending(kind => kind.Value.Count)
                .Take(most)
                .Select(kind => new NodeDesign(Mean(kind.Value.Cells), kind.Key.Estimate, kind.Key.Action)),
        ];
    }

    private static List<NodeDesign> Simulate(BeliefMdp problem, int start, Random random, WorkPool workers)
    {
        List<NodeDesign> visits = [];
        Belief belief = problem.JustRead(start, 0);
        for (int slot = 0; slot < SlotsPerRun; slot++)
        {
            Belief now = problem.AtEstimate(belief);
            int estimate = problem.BestEstimate(now);
            Belief read = problem.AtPull(now, [estimate]);
            (double Channel, Belief Belief)[][] outcomes =
            [
                .. problem.Actions.Select((_, a) => Outcomes(problem, read, a)),
            ];
            int action = Enumerable
                .Range(0, outcomes.Length)
                .MinBy(a =>
                    problem.Actions[a].Price + outcomes[a].Sum(at => at.Channel * LeastPenalty(problem, at.Belief))
                );
            visits.Add(new NodeDesign(belief, estimate, action));

            double draw = random.NextDouble();
            int drawn = Array.FindIndex(outcomes[action], at => (draw -= at.Channel * at.Belief.Mass) < 0);
            belief = outcomes[action][Math.Max(drawn, 0)].Belief.Without(1e-3 * problem.Time.Negligible).Normalised();
            workers.Count(outcomes.Sum(all => all.Length) * (1_000L + (20 * read.Amounts.Length)));
        }

        return visits;
    }

    private static (double Channel, Belief Belief)[] Outcomes(BeliefMdp problem, Belief read, int action) =>
        Array.ConvertAll(problem.Observations(read, action), seen =>
            (problem.Actions[action].Channel(seen), problem.Condition(read, new Pull(action, seen)))
        );

    private static double LeastPenalty(BeliefMdp problem, Belief belief) =>
        problem.RankEstimates(problem.AtEstimate(belief)).Penalties.FirstOrDefault();
}
