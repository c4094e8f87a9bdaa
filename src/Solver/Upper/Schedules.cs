namespace AoiiVerified.Solver;

/// <summary>
/// Controllers that wait a fixed number of slots and then pull until a reading arrives, taking the sensors in turn. All
/// that they remember is one state that fits the last readings. Local search cannot reach such a controller
/// from one that never pulls, since no single step towards it pays.
/// </summary>
internal static class Schedules
{
    /// <summary>The number of nodes for a wait, or null if there is no such schedule.</summary>
    public static long? Size(BeliefMdp problem, int wait) =>
        Sensors(problem).Length == 0 || (wait > 0 && Idle(problem) < 0)
            ? null
            : (long)problem.Chain.Reachable.Length * Sensors(problem).Length * (wait + 1);

    public static PolicyGraph Build(BeliefMdp problem, int wait)
    {
        (int[] states, int[] sensors, int idle) = (problem.Chain.Reachable, Sensors(problem), Idle(problem));
        int First(int state, int turn) =>
            ((Array.BinarySearch(states, state) * sensors.Length) + (turn % sensors.Length)) * (wait + 1);

        List<PolicyNode> nodes = [];
        foreach (int state in states)
        {
            (Belief read, int[] estimates) = (problem.Certain(state, 0), new int[wait + 1]);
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

        return new PolicyGraph(
            [.. nodes],
            First(problem.Scenario.InitialIndex, 0),
            new int[nodes.Count],
            Array.ConvertAll(problem.Actions, action => new int[action.Readings])
        );
    }

    private static int[] Sensors(BeliefMdp problem) =>
        [.. Enumerable.Range(0, problem.Actions.Length).Where(a => !problem.Actions[a].IsIdle)];

    private static int Idle(BeliefMdp problem) =>
        Array.FindIndex(problem.Actions, action => action is { IsIdle: true, Price: 0 });
}
