namespace AoiiVerified.Solver;

/// <summary>
/// Controllers that wait a fixed number of slots and then pull until a reading arrives, taking the sensors in turn. All
/// that they remember is the most probable state after the last reading. Local search cannot reach such a controller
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

        // The links of the node that remembers a state and pulls a sensor.
        int[] After(int state, Belief read, int action)
        {
            int turn = Array.IndexOf(sensors, action) + 1;
            int[] next = Array.ConvertAll(problem.Surprises.Explanations(state, action), nearest =>
                First(nearest, turn)
            );
            foreach (int reading in problem.PossibleReadings(read, action))
            {
                // A noisy reading is counted many times, or it could never outweigh the remembered state.
                Belief successor = Enumerable
                    .Repeat(new Pull(action, reading), 12)
                    .Aggregate(read, (belief, pull) => problem.Condition(belief, pull).Normalised());
                next[reading] = First(successor.Mode, turn);
            }

            return next;
        }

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

            // Erasures and the other sensors' turns give the source longer to move than the wait alone.
            read = Enumerable.Range(0, 3).Aggregate(read, (earlier, _) => problem.Move(earlier)).Without(0);
            foreach (int sensor in sensors)
            {
                foreach (int estimate in estimates[..wait])
                {
                    int[] next = [.. Enumerable.Repeat(nodes.Count + 1, problem.Actions[idle].Readings)];
                    nodes.Add(new PolicyNode(estimate, idle, next, nodes.Count + 1));
                }

                nodes.Add(new PolicyNode(estimates[wait], sensor, After(state, read, sensor), nodes.Count));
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
