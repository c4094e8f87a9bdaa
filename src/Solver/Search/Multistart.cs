namespace AoiiVerified.Solver;

/// <summary>
/// Gives the controller's local search several places to start from, since it can stall far from the best.
/// </summary>
internal sealed class Multistart(BeliefMdp problem, ControllerSearch search, Relaxation relaxation, WorkPool workers)
{
    /// <summary>
    /// Guessing each state in turn gives a mean age of half their number, so it is tried only for few.
    /// </summary>
    private const int MostInTurn = 32;

    /// <summary>With more states × layers than this, simulating MPC would take minutes.</summary>
    private const int MostCellsSimulated = 8_192;

    /// <summary>The weights of understated amounts that successive restarts use, as none suits every source.</summary>
    private static readonly double[] Cautions = [1, 100, 10_000, 10, 1_000];

    private int restarts;

    /// <summary>Starts the search from the better of the best schedule and MPC's beliefs, and certifies it.</summary>
    /// <param name="gap">How far apart the bounds are.</param>
    /// <param name="room">The most bytes that the controller and its certificate may take.</param>
    public void Begin(double gap, long room)
    {
        // Where pulls are expensive, guessing each state in turn can be the optimum, and so can holding one value for
        // ever. But no edit would bring such a controller to pull, so the search does not go on from it.
        if (problem.Chain.Classes is [{ Length: <= MostInTurn } members] && members.Length <= search.MostNodes)
        {
            foreach (
                PolicyGraph sparing in problem.HoldsLastValue
                    ? members.Select(state => Schedules.Until(problem, state))
                    : members
                        .Select(state => InitialControllers.InTurn(problem, [state]))
                        .Prepend(InitialControllers.InTurn(problem, members))
            )
            {
                search.CertifyOnly(sparing, gap, room);
            }
        }

        OfferSchedules(gap);
        search.Certify(gap, room);

        // On a slow source a look-ahead of one slot sees no gain in a pull, and a large one takes long to simulate.
        bool worthSimulating = (problem.IsSmall || problem.Time.Rate > 0.01) && problem.Cells <= MostCellsSimulated;
        if (worthSimulating && InitialControllers.OfMpc(problem, search.MostNodes, workers) is { } graph)
        {
            search.Offer(graph, gap);
        }

        // If neither has given a controller that follows the source, the corner points give one.
        int states = problem.Chain.Reachable.Length;
        int[] corners = [.. Enumerable.Range(problem.HoldsLastValue ? states : 0, states)];
        if (search.Count < corners.Length || search.Best.Certificate is null)
        {
            search.Offer(InitialControllers.OfPoints(problem, relaxation.Points, corners, 1, workers), gap);
        }

        search.Certify(gap, room);
    }

    /// <summary>
    /// Another start, from the points that the relaxed policy visits most, with a different number each time.
    /// </summary>
    public PolicyGraph Next()
    {
        IReadOnlyList<BeliefPoint> points = relaxation.Points;
        int[] byVisits = [.. Enumerable.Range(0, points.Count).OrderByDescending(k => points[k].Visits)];
        int count = (search.Count + problem.States) * (2 << (restarts++ % 6));
        if (relaxation.IsSlow)
        {
            // A wait needs a node for each of its slots, and so do the rare slots that follow a change of state.
            (double left, double rare) = (1, 0.01 * problem.Time.Rate);
            count = Math.Max(count, byVisits.TakeWhile(k => (left -= points[k].Visits) > rare).Count());
        }

        int[] chosen = [.. byVisits.Take(Math.Min(count, problem.MostNodes))];
        return InitialControllers.OfPoints(
            problem,
            points,
            chosen,
            problem.IsSmall ? Cautions[restarts % Cautions.Length] : 1,
            workers
        );
    }

    /// <summary>
    /// A line search over the wait: it doubles while that pays, and is then refined in ever smaller steps.
    /// </summary>
    private void OfferSchedules(double gap)
    {
        (double Cost, int Wait) Try(int wait) =>
            Schedules.Fits(problem, wait, search.MostNodes) && !workers.IsStopped
                ? (search.Offer(Schedules.Build(problem, wait), gap), wait)
                : (double.PositiveInfinity, wait);

        (double Cost, int Wait) best = Try(0);
        while (Try((2 * best.Wait) + 1) is var longer && longer.Cost < 0.95 * best.Cost)
        {
            best = longer;
        }

        for (int step = (best.Wait + 1) / 3; step > best.Wait / 32 && best.Cost <= search.Score; step /= 2)
        {
            best = new[] { best, Try(best.Wait - step), Try(best.Wait + step) }.Min();
        }
    }
}
