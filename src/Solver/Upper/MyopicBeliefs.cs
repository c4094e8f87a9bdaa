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
        List<NodeDesign>[] runs = new List<NodeDesign>[Math.Max(64, 3 * starts.Length)];
        workers.ForEach(runs.Length, k =>
            runs[k] = Simulate(problem, starts[k % starts.Length], new Random(k), workers)
        );
        return
        [
            .. runs.SelectMany(run => run ?? [])
                .GroupBy(visit => (visit.Belief.Mode, visit.Estimate, visit.Action))
                .OrderByDescending(visits => visits.Count())
                .Take(most)
                .Select(visits => visits.First() with { Belief = Mean(problem, visits) }),
        ];
    }

    private static List<NodeDesign> Simulate(BeliefMdp problem, int start, Random random, WorkPool workers)
    {
        List<NodeDesign> visits = [];
        Belief belief = problem.Certain(start, 0);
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

    private static Belief Mean(BeliefMdp problem, IEnumerable<NodeDesign> visits)
    {
        double[] cells = new double[problem.Cells];
        foreach ((int cell, double amount) in visits.SelectMany(visit => visit.Belief.NonZeroCells()))
        {
            cells[cell] += amount;
        }

        return Belief.FromCells(cells, problem.Layers).Normalised();
    }
}
