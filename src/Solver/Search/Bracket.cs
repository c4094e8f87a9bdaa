namespace AoiiVerified.Solver;

/// <summary>
/// The solver's main loop. Each round raises the lower bound and improves the controller. Their shares of a round
/// are set by counted work and not by time, so a given round always ends with the same result.
/// </summary>
internal sealed class Bracket
{
    /// <summary>The search is given up if the gap shrinks by less than a thousandth in this many rounds.</summary>
    private const int Patience = 30;

    private readonly BeliefMdp problem;
    private readonly SolveOptions options;
    private readonly long mostBytes;
    private readonly WorkPool lowerPool;
    private readonly WorkPool upperPool;
    private readonly Relaxation relaxation;
    private readonly ControllerSearch search;
    private readonly Multistart starts;
    private readonly WorkShare share;
    private (LowerBoundCertificate Certificate, long Bytes) lower;
    private int mostPoints = int.MaxValue;

    public Bracket(BeliefMdp problem, SolveOptions options, long mostBytes, CancellationToken stop)
    {
        (this.problem, this.options, this.mostBytes) = (problem, options, mostBytes);
        (lowerPool, upperPool) = (new WorkPool(options.Threads, stop), new WorkPool(options.Threads, stop));
        relaxation = new Relaxation(problem, lowerPool);
        search = new ControllerSearch(problem, upperPool, Math.Min(options.MostNodes, problem.MostNodes));
        Gap = options.Gap;
        share = new WorkShare(problem.IsSmall);
        starts = new Multistart(problem, search, relaxation, upperPool);
        LowerBoundCertificate zero = LowerCertifier.OfZero(problem);
        lower = (zero, FileSize.Of(zero, problem.Scenario));
    }

    public BeliefMdp Problem => problem;

    /// <summary>The relative gap at which the bracket counts as closed.</summary>
    public double Gap { get; set; }

    public BestController Best => search.Best;

    public LowerBoundCertificate LowerCertificate => lower.Certificate;

    public double Lower => Numbers.ToDouble(lower.Certificate.Bound);

    public double Upper => search.Best.Bound ?? (Lower + problem.CostScale);

    // A relative gap cannot be closed above a lower bound of 0. There it is enough that the upper bound is down to
    // rounding error.
    public bool IsClosed =>
        Solution.GapBetween(Lower, Upper) <= Gap || (Lower == 0 && Upper <= 1e-9 * problem.CostScale);

    private bool IsStopped => lowerPool.IsStopped;

    /// <summary>The width from which the controller's tolerances are set.</summary>
    private double ControllerGap => Math.Min(Width, 0.02 * Upper);

    /// <summary>
    /// The distance between the bounds, from which every tolerance is set. It is held to a tenth of the lower bound, so
    /// that a poor controller does not make the tolerances loose.
    /// </summary>
    private double Width => Math.Min(Math.Max(Upper - Lower, 1e-6 * Upper), 0.1 * (Lower > 0 ? Lower : Upper)) + 1e-90;

    /// <summary>The bytes of the solution file that the controller and its certificate may take.</summary>
    private long ControllerRoom => Math.Min(mostBytes * 2 / 3, mostBytes - lower.Bytes);

    /// <summary>Whether the search should be given up, given the width after each round.</summary>
    public static bool HasStalled(List<double> widths) =>
        widths.Count > Patience && widths[^1] >= 0.999 * widths[^(Patience + 1)];

    public Solution Close()
    {
        Explain();
        List<double> widths = [];
        bool stalled = false;
        while (widths.Count == 0 || !(IsClosed || stalled || IsStopped || widths.Count == options.Rounds))
        {
            if (widths.Count == 0)
            {
                FirstRound();
            }
            else
            {
                Round();
            }

            widths.Add(Upper - Lower);
            stalled = HasStalled(widths);
            options.Progress?.Invoke(
                new SolveProgress(
                    widths.Count,
                    Lower,
                    Upper,
                    lower.Certificate.Points.Length,
                    search.Best.Controller!.Count
                )
            );
        }

        if (stalled && !IsClosed)
        {
            options.Note?.Invoke($"stopped early, as {Patience} rounds brought the bounds no closer");
        }

        if (Lower == 0 && Upper > 0)
        {
            options.Note?.Invoke("the lower bound is 0, so the bracket has a width but no gap in percent");
        }

        Solution solution = new(problem.Scenario, lower.Certificate, search.Best.Controller!, search.Best.Certificate!);
        if (!IsClosed && solution.IsWide)
        {
            options.Note?.Invoke($"{solution.DescribeWidth()}; {Remedy(stalled)}");
        }

        return solution;
    }

    /// <summary>What might narrow a wide bracket, judging by what held it open.</summary>
    private string Remedy(bool stalled) =>
        problem.Chain.Classes.Length > 1 ? "solve each closed class by itself, with \"initial\" set to a state in it"
        : options.Nodes is { } nodes && search.Count > nodes / 2 ? "allow the controller more nodes"
        : stalled || relaxation.Points.Count >= 0.9 * mostPoints
            ? "more time will help little, so merge states or readings, and compare the controller with age-aware MPC"
        : "allow more seconds or rounds, and compare the controller with age-aware MPC";

    private void Explain()
    {
        int cap = problem.Scenario.AgeCap;
        if (!problem.HasAgeList || problem.Layers > cap)
        {
            options.Note?.Invoke($"solving for the age with no cap; the scenario's cap of {cap} plays no part");
        }

        if (problem.Chain.Classes.Length > 1)
        {
            options.Note?.Invoke(
                $"the source can end in any of {problem.Chain.Classes.Length} closed classes; the lower bound is "
                    + "that of the cheapest and the upper that of the costliest, so the bracket may stay loose"
            );
        }
    }

    public void FirstRound()
    {
        if (relaxation.Begin(Width))
        {
            CertifyLower();
        }

        FindFirstController();
        Polish();
    }

    public void StopOn(CancellationToken stop) => lowerPool.Stop = upperPool.Stop = stop;

    /// <summary>
    /// Goes on with other prices. The belief points and their mixtures do not depend on those, so they are kept.
    /// </summary>
    /// <param name="priced">The scenario with the new prices.</param>
    /// <param name="known">Controllers to certify at those prices. The search goes on from the last.</param>
    /// <param name="isFar">Whether the prices have moved so far that quite another controller may be best.</param>
    public void Reprice(Scenario priced, IEnumerable<Controller> known, bool isFar)
    {
        (double width, double gap) = (Width, ControllerGap);
        if (priced.Sensors.Zip(problem.Scenario.Sensors).Any(both => both.First.ExactPrice < both.Second.ExactPrice))
        {
            lower = (LowerCertifier.OfZero(problem), lower.Bytes);
        }

        problem.Reprice(priced);
        search.Best.Clear();
        foreach (Controller table in known)
        {
            search.Restart(PolicyGraph.Of(problem, table.Nodes, table.Start), gap);
            search.Certify(gap, ControllerRoom);
        }

        if (relaxation.Begin(width))
        {
            CertifyLower();
        }

        if (isFar || search.Best.Certificate is null)
        {
            FindFirstController();
        }

        share.RecordNewPrices();
        Polish();
    }

    /// <summary>Certifies a controller for its own sake, whether or not it is the best.</summary>
    public BestController Certify(PolicyGraph graph) => search.CertifyApart(graph, ControllerGap, ControllerRoom);

    /// <summary>Both searches run at once. Each reads only what the other had at the start of the round.</summary>
    public void Round()
    {
        (long lowerWork, long upperWork, double oldLower, double oldUpper) = (
            lowerPool.Work,
            upperPool.Work,
            Lower,
            Upper
        );
        (double width, double gap) = (Width, ControllerGap);
        AlphaVectors alphas = search.Alphas(lowerPool);
        PolicyGraph? restart = search.IsStalling && share.AllowsRestart ? starts.Next() : null;
        lowerPool.Beside(
            () => relaxation.Refine(width, mostPoints, alphas),
            upperPool,
            () => ImproveController(restart, gap, oldLower)
        );
        CertifyLower();
        search.Certify(ControllerGap, ControllerRoom);
        share.RecordLower(lowerPool.Work - lowerWork, Lower - oldLower);
        share.RecordUpper(upperPool.Work - upperWork, Math.Min(oldUpper - Upper, Upper));
    }

    /// <summary>Improves the controller alone.</summary>
    private void Polish()
    {
        if (!IsClosed)
        {
            long before = upperPool.Work;
            ImproveController(null, ControllerGap, Lower);
            search.Certify(ControllerGap, ControllerRoom);
            share.RecordUpper(upperPool.Work - before, 0);
        }
    }

    private void CertifyLower()
    {
        LowerBoundCertificate found = relaxation.Certify();
        long bytes = FileSize.Of(found, problem.Scenario);

        // The file has a size limit. Part of it is kept for the controller to grow, to at least one node per state.
        long kept = Math.Max(search.Best.Bytes * 5 / 4, 10L * problem.States * problem.Cells);
        long room = mostBytes - Math.Min(kept + (mostBytes / 64), Math.Max(search.Best.Bytes, mostBytes * 2 / 3));
        double fill = Math.Max(
            (bytes > room ? 1.1 : 1.04) * bytes / room,
            relaxation.Points.Sum(point => (double)point.Size) / SolverLimits.PointCells
        );
        mostPoints = (int)(relaxation.Points.Count / fill);
        lower = bytes <= room && found.Bound > lower.Certificate.Bound ? (found, bytes) : lower;
    }

    private void FindFirstController()
    {
        // The controller that ignores its readings is poor, but can be certified at once. So there is a solution even
        // if the work is stopped here.
        if (search.Best.Certificate is null)
        {
            search.Restart(InitialControllers.Blind(problem, options.MostNodes), Width);
            search.Certify(Width, ControllerRoom);
        }

        if (search.Best.Certificate is null || !IsStopped)
        {
            // The smallest controller that follows a large source may need more than its usual share of the file.
            starts.Begin(Width, (mostBytes * 9 / 10) - lower.Bytes);
        }

        if (search.Best.Certificate is null)
        {
            throw new InputException(
                options.Nodes is { } nodes
                    ? $"found no controller of {Numbers.Count(nodes, "node")} whose mean age is finite; allow more"
                    : "found no controller whose mean age could be bounded; give the penalty an \"age\" list"
            );
        }
    }

    private void ImproveController(PolicyGraph? restart, double gap, double lowerBound)
    {
        long before = upperPool.Work;
        if (restart is not null)
        {
            search.TryRestart(restart, gap, share.ForOneRestart);
            share.RecordRestart(upperPool.Work - before);
        }

        // A low enough mean cost ends the turn, unless that controller has already failed to be certified.
        double enough = lowerBound * (1 + (0.9 * Gap));
        bool WorthAStep() =>
            search.Count > search.MostNodes || (!search.IsStuck(gap) && (search.Score > enough || search.WasTried));
        while (!IsStopped && upperPool.Work - before < share.Credit && WorthAStep())
        {
            search.Step(gap);
        }
    }
}
