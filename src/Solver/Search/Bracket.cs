namespace AoiiVerified.Solver;

/// <summary>
/// The solver's main loop. Each round raises the lower bound and then improves the controller. Their shares of a round
/// are set by counted work and not by time, so a given round always ends with the same result.
/// </summary>
internal sealed class Bracket
{
    /// <summary>The search is given up if the gap shrinks by less than a thousandth in this many rounds.</summary>
    private const int Patience = 30;

    private readonly BeliefMdp problem;
    private readonly SolveOptions options;
    private readonly long mostBytes;
    private readonly WorkPool workers;
    private readonly Relaxation relaxation;
    private readonly ControllerSearch search;
    private readonly Multistart starts;
    private readonly WorkShare share = new();
    private (LowerBoundCertificate Certificate, long Bytes) lower;
    private int mostPoints = int.MaxValue;

    public Bracket(BeliefMdp problem, SolveOptions options, long mostBytes, CancellationToken stop)
    {
        (this.problem, this.options, this.mostBytes) = (problem, options, mostBytes);
        workers = new WorkPool(options.Threads, stop);
        relaxation = new Relaxation(problem, workers);
        search = new ControllerSearch(problem, workers, Math.Min(options.Nodes ?? int.MaxValue, problem.MostNodes));
        starts = new Multistart(problem, search, relaxation, workers);
        LowerBoundCertificate zero = LowerCertifier.OfZero(problem);
        lower = (zero, FileSize.Of(zero, problem.Scenario));
    }

    private double Lower => Numbers.ToDouble(lower.Certificate.Bound);

    private double Upper => search.Certificate is { } upper ? Numbers.ToDouble(upper.Bound) : Lower + problem.CostScale;

    /// <summary>
    /// The distance between the bounds, from which every tolerance is set. It is held to a tenth of the lower bound, so
    /// that a poor controller does not make the tolerances loose.
    /// </summary>
    private double Width => Math.Min(Math.Max(Upper - Lower, 1e-6 * Upper), 0.1 * (Lower > 0 ? Lower : Upper)) + 1e-90;

    // A relative gap cannot be closed above a lower bound of 0. There it is enough that the upper bound is down to
    // rounding error.
    private bool IsClosed =>
        Solution.GapBetween(Lower, Upper) <= options.Gap || (Lower == 0 && Upper <= 1e-9 * problem.CostScale);

    /// <summary>The bytes of the solution file that the controller and its certificate may take.</summary>
    private long ControllerRoom => Math.Min(mostBytes * 2 / 3, mostBytes - lower.Bytes);

    public Solution Close()
    {
        Explain();
        List<double> widths = [];
        bool stalled = false;
        while (widths.Count == 0 || !(IsClosed || stalled || workers.IsStopped || widths.Count == options.Rounds))
        {
            RaiseLower();
            if (widths.Count == 0)
            {
                FindFirstController();
            }

            if (!IsClosed)
            {
                ImproveController();
            }

            widths.Add(Upper - Lower);
            stalled = widths.Count > Patience && widths[^1] >= 0.999 * widths[^(Patience + 1)];
            options.Progress?.Invoke(
                new SolveProgress(widths.Count, Lower, Upper, lower.Certificate.Points.Length, search.Controller!.Count)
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

        Solution solution = new(problem.Scenario, lower.Certificate, search.Controller!, search.Certificate!);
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

    private void RaiseLower()
    {
        (long before, double old) = (workers.Work, Lower);
        if (relaxation.Refine(Width, mostPoints, search.Alphas))
        {
            LowerBoundCertificate found = relaxation.Certify();
            long bytes = FileSize.Of(found, problem.Scenario);

            // The file has a size limit. Part of it is kept for the controller to grow, to at least one node per state.
            long kept = Math.Max(search.Bytes * 5 / 4, 10L * problem.States * problem.Cells);
            long room = mostBytes - Math.Min(kept + (mostBytes / 64), Math.Max(search.Bytes, mostBytes * 2 / 3));
            double fill = Math.Max(
                1.04 * bytes / room,
                relaxation.Points.Sum(point => (double)point.Size) / SolverLimits.PointCells
            );
            mostPoints = (int)(relaxation.Points.Count / fill);
            lower = bytes <= room && found.Bound > lower.Certificate.Bound ? (found, bytes) : lower;
        }

        share.RecordLower(workers.Work - before, Lower - old);
    }

    private void FindFirstController()
    {
        // The controller that ignores its readings is poor, but can be certified at once. So there is a solution even
        // if the work is stopped here.
        search.Restart(InitialControllers.Blind(problem, options.Nodes ?? int.MaxValue), Width);
        search.Certify(Width, ControllerRoom);
        if (search.Certificate is null || !workers.IsStopped)
        {
            starts.Begin(Width);
            search.Certify(Width, ControllerRoom);
        }

        if (search.Certificate is null)
        {
            throw new InputException(
                options.Nodes is { } nodes
                    ? $"found no controller of {Numbers.Count(nodes, "node")} whose mean age is finite; allow more"
                    : "found no controller whose mean age could be bounded; give the penalty an \"age\" list"
            );
        }
    }

    private void ImproveController()
    {
        (long before, double gap, double old) = (workers.Work, Math.Min(Width, 0.02 * Upper), Upper);
        if (search.IsStuck(gap) && share.AllowsRestart && !workers.IsStopped)
        {
            starts.Restart(gap, share.ForOneRestart);
            share.RecordRestart(workers.Work - before);
        }

        // A low enough mean cost ends the turn, unless that controller has already failed to be certified.
        double enough = Lower * (1 + (0.9 * options.Gap));
        bool WorthAStep() =>
            search.Count > search.MostNodes || (!search.IsStuck(gap) && (search.Score > enough || search.WasTried));
        while (!workers.IsStopped && workers.Work - before < share.Credit && WorthAStep())
        {
            search.Step(gap);
        }

        search.Certify(gap, ControllerRoom);
        share.RecordUpper(workers.Work - before, Math.Min(old - Upper, Upper));
    }
}
