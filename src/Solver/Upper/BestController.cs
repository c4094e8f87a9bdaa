namespace AoiiVerified.Solver;

/// <summary>The best controller that has been certified and fits in the solution file, with its certificate.</summary>
internal sealed class BestController(BeliefMdp problem, WorkPool workers)
{
    public EvaluatedController? Evaluated { get; private set; }

    public Controller? Controller { get; private set; }

    public UpperBoundCertificate? Certificate { get; private set; }

    /// <summary>The certified bound, or null before there is one.</summary>
    public double? Bound => Certificate is null ? null : Numbers.ToDouble(Certificate.Bound);

    /// <summary>The bytes of the controller and its certificate in a file.</summary>
    public long Bytes { get; private set; }

    /// <summary>The most nodes that would fit in the file, judging by the last certificate.</summary>
    public int MostNodes { get; private set; } = int.MaxValue;

    /// <summary>Told of each controller that becomes the best.</summary>
    public Action<BestController>? Improved { get; set; }

    /// <summary>Forgets the controller, as its bound was for other prices.</summary>
    public void Clear() => (Evaluated, Controller, Certificate) = (null, null, null);

    /// <summary>Certifies a controller, and keeps it if it is better and fits.</summary>
    /// <param name="candidate">The controller.</param>
    /// <param name="gap">How far apart the bounds are.</param>
    /// <param name="room">The most bytes that the controller and its certificate may take.</param>
    public void Consider(EvaluatedController candidate, double gap, long room)
    {
        if (candidate.Score >= Bound)
        {
            return;
        }

        // Rounding errors add up along a wait, so a slow controller's values get more digits.
        double resolution = 0.001 * Math.Min(gap, 0.1 * Math.Abs(candidate.Score)) / (candidate.IsSlow ? 16 : 1);
        UpperCertifier certifier = new(problem, candidate, workers);
        if (certifier.Build(resolution) is not { } certificate)
        {
            return;
        }

        Controller controller = new(problem.Scenario, candidate.Start, candidate.Nodes, problem.HoldsLastValue);
        long tableBytes = FileSize.Of(controller, problem.Scenario);
        long bytes = tableBytes + FileSize.Of(certificate);

        // Fewer digits cost a little of the bound, where fewer nodes could cost most of it.
        if (
            bytes > room
            && 0.001 * candidate.Score > resolution
            && certifier.Build(0.001 * candidate.Score) is { } rough
        )
        {
            (certificate, bytes) = (rough, tableBytes + FileSize.Of(rough));
        }

        // A tiny controller's values are huge, and say little of the bytes that a good one needs for each node.
        if (2 * controller.Count >= problem.States || bytes > room)
        {
            MostNodes = (int)Math.Clamp(0.95 * room / bytes * controller.Count, 1, int.MaxValue);
        }

        if (bytes <= room && (Certificate is null || certificate.Bound < Certificate.Bound))
        {
            (Evaluated, Controller, Certificate, Bytes) = (candidate, controller, certificate, bytes);
            Improved?.Invoke(this);
        }
    }
}
