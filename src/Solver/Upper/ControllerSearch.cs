namespace AoiiVerified.Solver;

/// <summary>Improves a controller by steps, each kept only if it pays, and holds the best that was certified.</summary>
/// <remarks>Each tolerance is a share of the gap between the bounds, so early steps are rough and quick.</remarks>
internal sealed class ControllerSearch(Problem problem, Workers workers, int mostNodes)
{
    private const double ValueTolerance = 0.01;

    /// <summary>
    /// What all the nodes together must gain, if each gained as little as the last that is worth having.
    /// </summary>
    private const double Worth = 0.003;

    private static readonly Move[] Cycle =
    [
        Move.Retune,
        Move.Grow,
        Move.Retune,
        Move.Retune,
        Move.Grow,
        Move.Retune,
        Move.Shrink,
    ];

    // Seeded, so that a run repeats.
    private readonly Random random = new(1);

    // How bold each kind of move is. It falls when one fails.
    private readonly double[] shares = [1, 1, 1];
    private Plan? plan;
    private double evaluatedAt;
    private int steps;
    private (int Steps, double Gap) failing;
    private (Plan? Plan, double Gap) certified;
    private int fitting = int.MaxValue;

    private enum Move
    {
        Retune,
        Grow,
        Shrink,
    }

    public Controller? Controller { get; private set; }

    public UpperBoundCertificate? Certificate { get; private set; }

    /// <summary>The bytes of the controller and its certificate in a file.</summary>
    public long Bytes { get; private set; }

    public int Count => plan!.Nodes.Length;

    public double Score => plan!.Score;

    private double Scale => Certificate is null ? problem.Dearest : Numbers.ToDouble(Certificate.Bound);

    private int Most => Math.Min(mostNodes, fitting);

    /// <summary>Whether a whole cycle of steps has failed, at about this gap.</summary>
    public bool IsStuck(double gap) => failing.Steps > Cycle.Length && gap > failing.Gap / 2;

    /// <summary>Goes on from another controller, cut down to size.</summary>
    public void Restart(Draft draft, double gap)
    {
        Plan? old = plan;
        (plan, evaluatedAt, failing, steps) = (Evaluated(draft, null, gap), gap, default, 0);
        Array.Fill(shares, 1);
        while (Count > Most && (Certificate is null || !workers.IsStopped))
        {
            Step(gap);
        }

        plan = Count > Most ? old : plan;
    }

    /// <summary>Tries another controller, and keeps it if some steps make it the better one.</summary>
    public void Challenge(Draft draft, double gap)
    {
        Plan old = Current(gap);
        Restart(draft, gap);
        for (int step = 0; step < 4 * Cycle.Length && !workers.IsStopped && !IsStuck(gap); step++)
        {
            Step(gap);
        }

        plan = old.Score <= Score ? old : plan;
    }

    public void Step(double gap)
    {
        Plan old = Current(gap);
        int count = old.Nodes.Length;
        Move move = count > Most ? (steps++ % 2 == 0 ? Move.Retune : Move.Shrink) : Cycle[steps++ % Cycle.Length];
        bool forced = count > Most && move == Move.Shrink;
        double worth = Worth * gap / count;
        int changes = (int)Math.Ceiling(shares[(int)move] * (8 + (0.4 * count)));
        Proposals proposals = new(problem, old, workers);
        Draft? draft = move switch
        {
            _ when forced => proposals.Shrink(Math.Min(count - Most, 1 + (count / 4)), double.PositiveInfinity),
            Move.Retune => proposals.Retune(shares[(int)move], random, worth / 4),
            Move.Grow => proposals.Grow(changes, Most, 2 * worth),
            _ => proposals.Shrink(changes, worth),
        };
        Plan next = draft is null || (workers.IsStopped && !forced) ? old : Evaluated(draft, old, gap);
        double allowance = move == Move.Shrink ? worth * (count - next.Nodes.Length) : 0;
        bool kept = forced || next.Score <= old.Score + allowance;
        plan = kept ? next : old;
        bool gained = forced || plan.Score < old.Score - (0.002 * gap);
        failing = (gained ? 0 : (failing.Steps % (Cycle.Length + 1)) + 1, gap);
        shares[(int)move] = Math.Clamp(shares[(int)move] * (kept ? 1.5 : 0.4), 0.02, 1);
    }

    /// <summary>Certifies the present controller, if it is new or the gap now calls for more digits.</summary>
    /// <param name="gap">How far apart the bounds are.</param>
    /// <param name="room">The most bytes that the controller and its certificate may take.</param>
    public void Certify(double gap, long room)
    {
        if (certified.Plan == plan && certified.Gap < 2 * gap)
        {
            return;
        }

        Plan current = Current(gap);
        certified = (current, gap);
        if (
            (Certificate is not null && Score >= Scale)
            || UpperProof.Build(problem, current, 0.001 * gap, workers) is not { } certificate
        )
        {
            return;
        }

        Controller controller = new(problem.Scenario, current.Start, current.Nodes);
        long bytes = FileSize.Of(certificate) + FileSize.Of(controller, problem.Scenario);
        fitting = (int)Math.Clamp(0.95 * room / bytes * controller.Count, 1, int.MaxValue);
        if (bytes <= room && (Certificate is null || certificate.Bound < Certificate.Bound))
        {
            (Controller, Certificate, Bytes) = (controller, certificate, bytes);
        }
    }

    private Plan Current(double gap)
    {
        if (gap != evaluatedAt)
        {
            evaluatedAt = gap;
            plan!.Evaluate(ValueTolerance * gap, Scale);
        }

        return plan!;
    }

    private Plan Evaluated(Draft draft, Plan? earlier, double gap)
    {
        Plan next = new(problem, workers, draft, earlier);
        next.Evaluate(ValueTolerance * gap, Scale);
        return next;
    }
}
