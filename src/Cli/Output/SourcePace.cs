using System.Runtime.CompilerServices;

namespace AoiiVerified.Cli;

/// <summary>How fast a source moves, from its matrix. A run cannot measure moves that it never sees.</summary>
internal sealed class SourcePace
{
    // The stationary distribution of a larger chain can take longer than the simulation.
    private const int MostStates = 1024;

    // A set of states is ignored if it has less than this share both of the slots and of the moves.
    private const double LeastShare = 0.02;

    // A transient phase shorter than this adds next to nothing to a run's share of changes.
    private const double LongPhase = 100;

    private static readonly ConditionalWeakTable<Transition[][], SourcePace> Known = [];

    private readonly Transition[][] rows;
    private readonly double[] leaving;

    private SourcePace(Scenario scenario)
    {
        rows = scenario.Rows;
        leaving = [.. rows.Select((row, state) => row.Where(move => move.To != state).Sum(move => move.Probability))];
        if (rows.Length > MostStates)
        {
            ChangeShare = leaving.Max();
            return;
        }

        ChainGraph graph = new(scenario);
        Dictionary<int, int> reachable = graph.Distances(scenario.InitialIndex);
        int[][] classes = [.. graph.ClosedClasses().Where(members => reachable.ContainsKey(members[0]))];
        foreach (int[] members in classes)
        {
            Dictionary<int, double>? share = Stationary(scenario, members);
            double moves = share?.Sum(at => at.Value * leaving[at.Key]) ?? members.Max(state => leaving[state]);
            ChangeShare = Math.Max(ChangeShare, moves);
            if (share is not null)
            {
                FindBottlenecks(
                    share,
                    moves,
                    share.ContainsKey(scenario.InitialIndex) ? scenario.InitialIndex : members[0]
                );
            }
        }

        AddTransientPhase(scenario, [.. reachable.Keys.Order()], [.. classes.SelectMany(members => members)]);
    }

    /// <summary>
    /// The long-run share of the slots in which the state changes. It is an upper bound if that share depends on the
    /// run, or if the chain is too large to solve.
    /// </summary>
    public double ChangeShare { get; private set; }

    /// <summary>The slots that the source needs to forget its start. It is a lower bound, and 0 if unknown.</summary>
    public double RelaxationTime { get; private set; }

    /// <summary>The mean slots from one entry to the next into the states that are hardest to reach, or 0.</summary>
    public double ReturnTime { get; private set; }

    public static SourcePace Of(Scenario scenario) => Known.GetValue(scenario.Rows, _ => new(scenario));

    private static Dictionary<int, double>? Stationary(Scenario scenario, int[] members) =>
        StationaryDistribution.Solve(scenario, members) is { } shares ? members.Zip(shares).ToDictionary() : null;

    /// <summary>
    /// Grows a set A from one state, always by the state into which most flows from it (maximum adjacency ordering).
    /// With a flow Q out of A, the chain leaves it every 1 / Q slots, and by Cheeger's inequality it needs
    /// π(A) · (1 − π(A)) / Q slots to relax.
    /// </summary>
    private void FindBottlenecks(Dictionary<int, double> share, double moves, int start)
    {
        // Sums are taken afresh at each step, since a difference would lose the rare moves in rounding.
        double[] inflow = new double[rows.Length];
        List<int> outside = [.. share.Keys];
        double inside = 0;
        for (int next = start; outside.Count > 1; next = outside.MaxBy(state => inflow[state]))
        {
            outside.Remove(next);
            inside += share[next];
            foreach (Transition move in rows[next])
            {
                inflow[move.To] += share[next] * move.Probability;
            }

            double rest = outside.Sum(state => share[state]);
            if (rest < LeastShare && outside.Sum(state => share[state] * leaving[state]) < LeastShare * moves)
            {
                return;
            }

            // A run leaves a rare start at once, and need not come back to it.
            double flow = outside.Sum(state => inflow[state]);
            RelaxationTime = flow > 0 ? Math.Max(RelaxationTime, inside * rest / flow) : RelaxationTime;
            ReturnTime = inside >= LeastShare ? Math.Max(ReturnTime, 1 / flow) : ReturnTime;
        }
    }

    /// <summary>
    /// Counts the time before a closed class is entered. A chain that starts again on entering one spends a slot there
    /// in each cycle, so its stationary distribution gives the mean time in each transient state.
    /// </summary>
    private void AddTransientPhase(Scenario scenario, int[] reachable, HashSet<int> closed)
    {
        int[] transient = [.. reachable.Where(state => !closed.Contains(state))];
        int[] entries = [.. transient.SelectMany(state => rows[state]).Select(move => move.To).Where(closed.Contains)];
        Transition[] restart = [new(scenario.InitialIndex, Fractions.Fraction.One, 1)];
        if (
            transient.Length > 0
            && Stationary(
                scenario.WithRows([.. rows.Select((row, state) => closed.Contains(state) ? restart : row)]),
                [.. transient.Union(entries).Order()]
            )
                is { } share
        )
        {
            double before = transient.Sum(state => share[state]);
            double slots = before / entries.Distinct().Sum(state => share[state]);
            double moves = transient.Sum(state => share[state] * leaving[state]) / before;
            RelaxationTime = Math.Max(RelaxationTime, slots);
            ChangeShare = Math.Max(ChangeShare, slots > LongPhase ? moves : 0);
        }
    }
}
