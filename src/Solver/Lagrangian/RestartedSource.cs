using Fractions;

namespace AoiiVerified.Solver;

/// <summary>
/// Stands in for a source that leaves its first states for good, such as a machine that wears out.
/// </summary>
/// <remarks>
/// The long-run mean ignores those states, so the best controller may guess the final state from the first slot. Its
/// values are then of no use in a run of any finite length. If the source now and then starts again, they all count.
/// </remarks>
internal static class RestartedSource
{
    // A restart is at most this share of a state's own moves, so that it changes a closed class little.
    private const double ShareOfMoves = 0.02;

    /// <summary>The source with restarts from its closed classes, or null if it starts in one.</summary>
    public static FleetSource? Of(FleetSource source)
    {
        Scenario scenario = source.Scenario;
        ChainGraph graph = new(scenario);
        HashSet<int> closed = [.. graph.ClosedClasses().SelectMany(members => members)];
        if (closed.Contains(scenario.InitialIndex))
        {
            return null;
        }

        double slowest = graph
            .Distances(scenario.InitialIndex)
            .Keys.Except(closed)
            .Min(state => scenario.Rows[state].Where(next => next.To != state).Min(next => next.Probability));

        Transition[] Restarting(Transition[] row, int state)
        {
            double leaving = row.Where(next => next.To != state).Sum(next => next.Probability);
            double rate = Math.Clamp(leaving > 0 ? Math.Min(slowest, ShareOfMoves * leaving) : slowest, 1e-6, 0.01);
            Fraction chance = Numbers.ParseExact(Numbers.Significant(rate, 1));
            return
            [
                .. row.Select(next => (next.To, P: next.Exact * (1 - chance)))
                    .Append((To: scenario.InitialIndex, P: chance))
                    .OrderBy(next => next.To)
                    .Select(next => new Transition(next.To, next.P, Numbers.ToDouble(next.P))),
            ];
        }

        Transition[][] rows =
        [
            .. scenario.Rows.Select((row, state) => closed.Contains(state) ? Restarting(row, state) : row),
        ];
        return new FleetSource(source.Name, scenario.WithRows(rows), source.ExactWeight, 1);
    }
}
