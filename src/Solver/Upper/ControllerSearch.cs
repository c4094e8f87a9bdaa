namespace AoiiVerified.Solver;

/// <summary>
/// The upper bound is the cost of a finite-state controller. This is a local search over controllers, like point-based
/// policy iteration: each step edits the controller, and the edit is kept only if the mean cost falls. It holds the
/// best controller that has been certified.
/// </summary>
/// <remarks>Each tolerance is a share of the gap between the bounds, so early steps are rough and quick.</remarks>
internal sealed class ControllerSearch(BeliefMdp problem, WorkPool workers, int mostNodes)
{
    private const double ValueTolerance = 0.01;

    /// <summary>
    /// A node is worth keeping if it lowers the mean cost by this share of the gap, divided by the number of nodes.
    /// </summary>
    private const double Worth = 0.003;

    private static readonly Edit[] Cycle =
    [
        Edit.Improve,
        Edit.Grow,
        Edit.Improve,
        Edit.Improve,
        Edit.Grow,
        Edit.Improve,
        Edit.Shrink,
    ];

    // Seeded, so that a run repeats.
    private readonly Random random = new(1);

    // The step size of each kind of edit, as a share of the most that it may change. It shrinks when an edit fails.
    private readonly double[] shares = [1, 1, 1];
    private EvaluatedController? current;
    private double evaluatedAt;
    private int steps;

    // How many steps in a row have gained nothing, and the gap at that time.
    private (int Steps, double Gap) failing;
    private (EvaluatedController? Controller, double Gap) certified;

    // The most nodes that would fit in the solution file.
    private int fitting = int.MaxValue;

    private enum Edit
    {
        Improve,
        Grow,
        Shrink,
    }

    public Controller? Controller { get; private set; }

    public UpperBoundCertificate? Certificate { get; private set; }

    /// <summary>The bytes of the controller and its certificate in a file.</summary>
    public long Bytes { get; private set; }

    public int Count => current!.Nodes.Length;

    public double Score => current!.Score;

    private double Scale => Certificate is null ? problem.CostScale : Numbers.ToDouble(Certificate.Bound);

    private int Most => Math.Min(mostNodes, fitting);

    /// <summary>Whether a whole cycle of steps has failed, at about this gap.</summary>
    public bool IsStuck(double gap) => failing.Steps > Cycle.Length && gap > failing.Gap / 2;

    /// <summary>Continues the search from another controller, first shrinking it if it has too many nodes.</summary>
    public void Restart(PolicyGraph graph, double gap)
    {
        EvaluatedController? old = current;
        (current, evaluatedAt, failing, steps) = (Evaluated(graph, null, gap), gap, default, 0);
        Array.Fill(shares, 1);
        while (Count > Most && (Certificate is null || !workers.IsStopped))
        {
            Step(gap);
        }

        current = Count > Most ? old : current;
    }

    /// <summary>
    /// Searches for a while from another controller, and keeps the better of the result and the present one.
    /// </summary>
    public void TryRestart(PolicyGraph graph, double gap)
    {
        EvaluatedController old = Current(gap);
        Restart(graph, gap);
        for (int step = 0; step < 4 * Cycle.Length && !workers.IsStopped && !IsStuck(gap); step++)
        {
            Step(gap);
        }

        current = old.Score <= Score ? old : current;
    }

    public void Step(double gap)
    {
        EvaluatedController old = Current(gap);
        int count = old.Nodes.Length;
        Edit edit = count > Most ? (steps++ % 2 == 0 ? Edit.Improve : Edit.Shrink) : Cycle[steps++ % Cycle.Length];
        bool forced = count > Most && edit == Edit.Shrink;
        double worth = Worth * gap / count;
        int changes = (int)Math.Ceiling(shares[(int)edit] * (8 + (0.4 * count)));
        ControllerEdits edits = new(problem, old, workers);
        PolicyGraph? graph = edit switch
        {
            _ when forced => edits.Shrink(Math.Min(count - Most, 1 + (count / 4)), double.PositiveInfinity),
            Edit.Improve => edits.Improve(shares[(int)edit], random, worth / 4),
            Edit.Grow => edits.Grow(changes, Most, 2 * worth),
            _ => edits.Shrink(changes, worth),
        };
        EvaluatedController next = graph is null || (workers.IsStopped && !forced) ? old : Evaluated(graph, old, gap);
        double allowance = edit == Edit.Shrink ? worth * (count - next.Nodes.Length) : 0;
        bool kept = forced || next.Score <= old.Score + allowance;
        current = kept ? next : old;
        bool gained = forced || current.Score < old.Score - (0.002 * gap);
        failing = (gained ? 0 : (failing.Steps % (Cycle.Length + 1)) + 1, gap);
        shares[(int)edit] = Math.Clamp(shares[(int)edit] * (kept ? 1.5 : 0.4), 0.02, 1);
    }

    /// <summary>Certifies the present controller, if it is new or the gap now calls for more digits.</summary>
    /// <param name="gap">How far apart the bounds are.</param>
    /// <param name="room">The most bytes that the controller and its certificate may take.</param>
    public void Certify(double gap, long room)
    {
        if (certified.Controller == current && certified.Gap < 2 * gap)
        {
            return;
        }

        EvaluatedController latest = Current(gap);
        certified = (latest, gap);
        if (
            (Certificate is not null && Score >= Scale)
            || UpperCertifier.Build(problem, latest, 0.001 * gap, workers) is not { } certificate
        )
        {
            return;
        }

        Controller controller = new(problem.Scenario, latest.Start, latest.Nodes);
        long bytes = FileSize.Of(certificate) + FileSize.Of(controller, problem.Scenario);
        fitting = (int)Math.Clamp(0.95 * room / bytes * controller.Count, 1, int.MaxValue);
        if (bytes <= room && (Certificate is null || certificate.Bound < Certificate.Bound))
        {
            (Controller, Certificate, Bytes) = (controller, certificate, bytes);
        }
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
        next.Evaluate(ValueTolerance * gap, Scale);
        return next;
    }
}
