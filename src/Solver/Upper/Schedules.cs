namespace AoiiVerified.Solver;

/// <summary>
/// Controllers that wait a fixed number of slots and then pull until a reading arrives, taking the sensors in turn. All
/// that they remember is one state that fits the last readings. Local search cannot reach such a controller
/// from one that never pulls, since no single step towards it pays.
/// </summary>
internal static class Schedules
{
    /// <summary>The most nodes in a schedule, which keeps the first round short.</summary>
    private const int MostNodes = 8_000;

    /// <summary>Whether there is a schedule with this wait, and with at most so many nodes.</summary>
    public static bool Fits(BeliefMdp problem, double wait, int nodes) =>
        Sensors(problem).Length > 0
        && (wait == 0 || Idle(problem) >= 0)
        && (wait + 1) * Remembered(problem).Length * Sensors(problem).Length <= Math.Min(nodes, MostNodes);

    /// <summary>
    /// The shortest wait that stays below a budget R. A reading takes n = 1 / ρ pulls, so the rate is n / (wait + n).
    /// </summary>
    public static double WaitFor(BeliefMdp problem, double budget)
    {
        double pulls = Sensors(problem)
            .Select(sensor => 1 / problem.Actions[sensor].Success)
            .DefaultIfEmpty()
            .Average();
        return Math.Floor((pulls * ((1 / budget) - 1)) + 1.001);
    }

    public static PolicyGraph Build(BeliefMdp problem, int wait)
    {
        (int[] states, int[] sensors, int idle) = (Remembered(problem), Sensors(problem), Idle(problem));
        int First(int state, int turn) =>
            ((Array.BinarySearch(states, state) * sensors.Length) + (turn % sensors.Length)) * (wait + 1);

        List<PolicyNode> nodes = [];
        foreach (int state in states)
        {
            (Belief read, int[] estimates) = (problem.JustRead(state, 0), new int[wait + 1]);
            for (int slot = 0; slot <= wait; slot++)
            {
                Belief now = problem.AtEstimate(read);
                estimates[slot] = problem.BestEstimate(now);
                read = problem.AtPull(now, [estimates[slot]]);
            }

            foreach ((int turn, int sensor) in sensors.Index())
            {
                foreach (int estimate in estimates[..wait])
                {
                    int[] next = [.. Enumerable.Repeat(nodes.Count + 1, problem.Actions[idle].Readings)];
                    nodes.Add(new PolicyNode(estimate, idle, next, nodes.Count + 1));
                }

                int[] links = Array.ConvertAll(problem.Surprises.Explanations(state, sensor), to =>
                    First(to, turn + 1)
                );
                nodes.Add(new PolicyNode(estimates[wait], sensor, links, nodes.Count));
            }
        }

        return PolicyGraph.Of(problem, [.. nodes], First(problem.Scenario.InitialIndex, 0));
    }

    /// <summary>
    /// Pulls in every slot until it reads the given state, and then holds that value and idles for ever. Where pulls
    /// are expensive, this can be the best that a monitor which holds the last value can do.
    /// </summary>
    /// <param name="problem">A problem in which the last value is held.</param>
    /// <param name="last">That state, or null never to stop.</param>
    public static PolicyGraph Until(BeliefMdp problem, int? last)
    {
        PolicyNode Node(int state)
        {
            int action = state == last && Idle(problem) is >= 0 and int idle ? idle : Sensors(problem).FirstOrDefault();
            return new(state, action, problem.Actions[action].LastValues!, state);
        }

        return PolicyGraph.Of(problem, [.. Remembered(problem).Select(Node)], problem.Scenario.InitialIndex);
    }

    /// <summary>The states that a reading may point to. A last value may even be one that cannot be reached.</summary>
    private static int[] Remembered(BeliefMdp problem) =>
        problem.HoldsLastValue ? [.. Enumerable.Range(0, problem.States)] : problem.Chain.Reachable;

    private static int[] Sensors(BeliefMdp problem) =>
        [.. Enumerable.Range(0, problem.Actions.Length).Where(a => !problem.Actions[a].IsIdle)];

    private static int Idle(BeliefMdp problem) =>
        Array.FindLastIndex(problem.Actions, action => action is { IsIdle: true, Price: 0 });
}
