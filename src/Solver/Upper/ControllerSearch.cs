namespace AoiiVerified.Solver;

/// <summary>
/// The upper bound is the cost of a finite-state controller. This is a local search over controllers, like point-based
/// policy iteration. Each step edits the controller, and the edit is kept unless the mean cost rises. Removing nodes
/// may raise it a little, or by any amount to meet a limit on their number.
/// </summary>
/// <remarks>Each tolerance is a share of the gap between the bounds, so early steps are rough and quick.</remarks>
internal sealed class ControllerSearch(BeliefMdp problem, WorkPool workers, int allowedNodes)
{
    private const double ValueTolerance = 0.01;

    /// <summary>
    /// A node is worth keeping if it lowers the mean cost by this share of the gap, divided by the number of nodes.
    /// </summary>
    private const double Worth = 0.003;

    /// <summary>A step counts as progress if it lowers the mean cost by this share of the gap.</summary>
    private const double Progress = 0.002;

    /// <summary>How often an edit that does not pay is tried again without its harmful changes.</summary>
    private const int MostRetries = 5;

    private static readonly Edit[] Cycle =
    [
        Edit.Unroll,
        Edit.Improve,
        Edit.Grow,
        Edit.Improve,
        Edit.Unroll,
        Edit.Improve,
        Edit.Grow,
        Edit.Improve,
        Edit.Shrink,
    ];

    // Seeded, so that a run repeats.
    private readonly Random random = new(1);

    // The step size of each kind of edit, as a share of the most that it may change. It shrinks when an edit fails.
    private readonly double[] shares = [1, 1, 1, 1];
    private EvaluatedController? current;
    private double evaluatedAt;
    private int steps;

    // How many steps in a row have gained nothing, and the gap at that time.
    private (int Steps, double Gap) failing;
    private (EvaluatedController? Controller, double Gap) certified;

    private enum Edit
    {
        Improve,
        Grow,
        Shrink,
        Unroll,
    }

    public BestController Best { get; } = new(problem, workers);

    public int Count => current!.Nodes.Length;

    public double Score => current!.Score;

    /// <summary>Whether the present controller has already been given to <see cref="Certify"/>.</summary>
    public bool WasTried => certified.Controller == current;

    /// <summary>The most nodes that the user, the memory and the file allow.</summary>
    public int MostNodes =>
        Math.Max(Math.Min(allowedNodes, Best.MostNodes), problem.HoldsLastValue ? problem.States : 1);

    /// <summary>Whether a whole cycle of steps has gained nothing, so that another start is worth trying.</summary>
    public bool IsStalling => failing.Steps >= Cycle.Length;

    /// <summary>
    /// How many steps may fail in a row. A slow controller's edits fail more often, and are worth retrying.
    /// </summary>
    private int Patience => Cycle.Length * (current!.IsSlow ? 3 : 1);

    private double Scale => Best.Bound ?? problem.CostScale;

    /// <summary>A copy of the present α-vectors, which another pool can read while the search goes on.</summary>
    public AlphaVectors Alphas(WorkPool reader) =>
        new(problem, Array.ConvertAll(current!.Values, row => row.ToArray()), current.Modes(), reader);

    /// <summary>Whether every kind of step has failed, at about this gap.</summary>
    public bool IsStuck(double gap) => failing.Steps > Patience && gap > failing.Gap / 2;

    /// <summary>Continues the search from another controller, first shrinking it if it has too many nodes.</summary>
    public void Restart(PolicyGraph graph, double gap)
    {
        EvaluatedController? old = current;
        (current, evaluatedAt, failing, steps) = (Evaluated(graph, null, gap), gap, default, 0);
        Array.Fill(shares, 1);
        while (Count > MostNodes && (Best.Bound is null || !workers.IsStopped))
        {
            Step(gap);
        }

        current = Count > MostNodes ? old : current;
    }

    /// <summary>Certifies another controller if it is the best so far, but does not continue from it.</summary>
    public void CertifyOnly(PolicyGraph graph, double gap, long room)
    {
        EvaluatedController old = Current(gap);
        Restart(graph, gap);
        Certify(gap, room);
        current = old;
    }

    /// <summary>Certifies another controller, and leaves the search as it is.</summary>
    public BestController CertifyApart(PolicyGraph graph, double gap, long room)
    {
        BestController apart = new(problem, workers);
        apart.Consider(Evaluated(graph, null, gap), gap, room);
        return apart;
    }

    /// <summary>Continues from another controller if it is better as it stands, and returns its mean cost.</summary>
    public double Offer(PolicyGraph graph, double gap)
    {
        EvaluatedController old = Current(gap);
        Restart(graph, gap);
        double score = Score;
        current = score < old.Score ? current : old;
        return score;
    }

    /// <summary>
    /// Searches from another controller for about this much work, and keeps the better of the result and the best so
    /// far.
    /// </summary>
    public void TryRestart(PolicyGraph graph, double gap, long work)
    {
        long end = workers.Work + work;
        EvaluatedController old = Current(gap);
        old =
            Best.Bound < old.Score && Best.Evaluated!.PullRate() > EvaluatedController.NeverPulls
                ? Best.Evaluated!
                : old;
        Restart(graph, gap);

        // A large controller that starts far behind would take long to catch up, and seldom does.
        int most = Score < 3 * old.Score || Count < 300 ? 4 * Cycle.Length : 0;
        for (int step = 0; step < most && workers.Work < end && !workers.IsStopped && !IsStuck(gap); step++)
        {
            Step(gap);
        }

        current = old.Score <= Score ? old : current;
    }

    public void Step(double gap)
    {
        EvaluatedController old = Current(gap);
        int count = old.Nodes.Length;
        Edit edit = count > MostNodes ? (steps++ % 2 == 0 ? Edit.Improve : Edit.Shrink) : Cycle[steps++ % Cycle.Length];
        if (edit == Edit.Unroll && problem.Time.Rate >= 0.1)
        {
            // A fast source does not stay in one state for long enough to go round a cycle.
            Step(gap);
            return;
        }

        bool forced = count > MostNodes && edit == Edit.Shrink;
        double worth = Worth * gap / count;
        int changes = (int)Math.Ceiling(shares[(int)edit] * (8 + (0.4 * count)));
        ControllerEdits edits = new(problem, old, workers);
        PolicyGraph? graph = edit switch
        {
            _ when forced => edits.Shrink(Math.Min(count - MostNodes, 1 + (count / 4)), double.PositiveInfinity),
            Edit.Improve => edits.Improve(shares[(int)edit], random, worth / 4),
            Edit.Grow => edits.Grow(changes, random, MostNodes, 2 * worth),
            Edit.Unroll => edits.Unroll(shares[(int)edit], random, MostNodes, Progress * gap),
            _ => edits.Shrink(changes, worth),
        };
        bool Pays(EvaluatedController edited) =>
            edited.Score <= old.Score + (edit == Edit.Shrink ? worth * (count - edited.Nodes.Length) : 0);

        EvaluatedController next =
            graph is null || (workers.IsStopped && !forced) ? old
            : forced ? Evaluated(graph, old, gap)
            : Screened(graph, edits.Screen(edit == Edit.Shrink ? 4 * worth : worth / 4), Pays, gap);
        bool kept = forced || Pays(next);
        current = kept ? next : old;
        bool gained = forced || current.Score < old.Score - (Progress * gap);
        failing = (gained ? 0 : (failing.Steps % (Patience + 1)) + 1, gap);

        // Unrolling is policy iteration, so it is repeated for as long as it pays well.
        steps -=
            edit == Edit.Unroll && current.Score < old.Score - (0.1 * gap) && current.Score < 0.95 * old.Score ? 1 : 0;
        shares[(int)edit] = Math.Clamp(shares[(int)edit] * (kept ? 1.5 : 0.4), 0.02, 1);
    }

    /// <summary>Certifies the present controller, if it is new or the gap now calls for more digits.</summary>
    /// <param name="gap">How far apart the bounds are.</param>
    /// <param name="room">The most bytes that the controller and its certificate may take.</param>
    public void Certify(double gap, long room)
    {
        if (WasTried && certified.Gap < 2 * gap)
        {
            return;
        }

        certified = (Current(gap), gap);
        Best.Consider(current!, gap, room);
    }

    /// <summary>Evaluates an edit. While it does not pay, its harmful changes are undone.</summary>
    private EvaluatedController Screened(
        PolicyGraph graph,
        EditScreen screen,
        Predicate<EvaluatedController> pays,
        double gap
    )
    {
        graph = problem.IsSmall ? screen.AfterSlots(screen.AfterSlots(graph, 16), 32) : graph;
        EvaluatedController next = Evaluated(graph, current, gap);
        for (int retry = 0; retry < MostRetries && !pays(next) && !workers.IsStopped; retry++)
        {
            if (screen.InTheLongRun(graph, next) is not { } mended)
            {
                break;
            }

            (graph, next) = (mended, Evaluated(mended, current, gap));
        }

        return next;
    }

    private EvaluatedController Current(double gap)
    {
        if (gap != evaluatedAt)
        {
            evaluatedAt = gap;
            current!.Evaluate(ValueTolerance * gap, Scale);
        }

        return current!;
    }

    private EvaluatedController Evaluated(PolicyGraph graph, EvaluatedController? earlier, double gap)
    {
        EvaluatedController next = new(problem, workers, graph, earlier);
        double tolerance = ValueTolerance * gap;
        next.Evaluate(tolerance, Scale);

        // The gap may have been set by a far worse controller, and be too wide to measure this one by.
        for (int retry = 0; retry < 4 && tolerance > 0.003 * next.Score; retry++)
        {
            tolerance = Math.Max(0.001 * next.Score, 0.01 * tolerance);
            next.Evaluate(tolerance, Math.Abs(next.Score));
        }

        return next;
    }
}
