using Fractions;

namespace AoiiVerified.Solver;

/// <summary>
/// A controller that a solve has found. At the surcharge λ it pays Cost + λ · Rate, in the fleet's units.
/// </summary>
internal sealed record ControllerLine(double Cost, double Rate, Controller Controller)
{
    public bool Pulls => Rate > EvaluatedController.NeverPulls;

    public double At(double surcharge) => Cost + (surcharge * Rate);
}

/// <summary>
/// One kind of source in a Lagrangian relaxation, with the controllers that its solves have found so far.
/// </summary>
/// <param name="source">The source.</param>
/// <param name="alone">Its problem with no surcharge.</param>
/// <param name="copies">How many sources are of this kind.</param>
/// <param name="mostBytes">The room for its certificate in the file, and as much again for its α-vectors.</param>
/// <param name="given">The nodes, threads and estimator of its solve.</param>
internal sealed class RelaxedSource(FleetSource source, Scenario alone, int copies, long mostBytes, SolveOptions given)
{
    /// <summary>
    /// The factor by which a controller may cost more than the best, and still give gain-index its values.
    /// </summary>
    private const double NearlyAsGood = 1.1;

    private readonly SolveOptions options = given with { RoomForNodes = IndexValues.MostNodes(alone, mostBytes) };
    private readonly List<ControllerLine> lines = [];
    private Bracket? bracket;
    private double surcharge;

    public FleetSource Source => source;

    public int Copies => copies;

    /// <summary>The lower certificate at the latest surcharge.</summary>
    public LowerBoundCertificate Certificate => bracket!.LowerCertificate;

    public bool IsClosed => bracket!.IsClosed;

    /// <summary>Upper − lower at the latest surcharge, for all the copies and in the fleet's units.</summary>
    public double Width => copies * source.Weight * (bracket!.Upper - bracket.Lower);

    /// <summary>
    /// The best known controller at a surcharge. The least of the lines is an upper bound on the optimum.
    /// </summary>
    public ControllerLine BestAt(double surcharge) => lines.MinBy(line => line.At(surcharge))!;

    /// <summary>Moves to a surcharge, and if asked narrows the bracket there by a round.</summary>
    /// <param name="next">The surcharge.</param>
    /// <param name="gap">A relative gap that needs no narrowing.</param>
    /// <param name="refine">Whether to add the round.</param>
    /// <param name="stop">Ends the work early.</param>
    public void Solve(Fraction next, double gap, bool refine, CancellationToken stop)
    {
        (double before, double now) = (surcharge, surcharge = Numbers.ToDouble(next));
        bool isFirst = bracket is null;
        bracket ??= Optimum.Begin(source.Alone(next), options, mostBytes, stop);
        (bracket.Gap, bracket.Best.Improved) = (gap, Keep);
        bracket.StopOn(stop);
        if (isFirst)
        {
            bracket.FirstRound();
        }
        else if (now != before)
        {
            // No edit would bring a controller that never pulls to do so, so the search goes on from one that does.
            ControllerLine?[] known = [BestAt(now), lines.Where(line => line.Pulls).MinBy(line => line.At(now))];
            bracket.Reprice(
                source.Alone(next),
                [.. known.OfType<ControllerLine>().Distinct().Select(line => line.Controller)],
                Math.Abs(now - before) > now / 3
            );
        }

        if (refine && !bracket.IsClosed && !stop.IsCancellationRequested)
        {
            bracket.Round();
        }
    }

    /// <summary>Adds the schedule that just keeps to a budget, so that some controller spends it.</summary>
    public void AddSchedule(double budget)
    {
        double wait = Schedules.WaitFor(bracket!.Problem, budget);
        if (
            Schedules.Fits(bracket.Problem, wait, options.MostNodes)
            && bracket.Certify(Schedules.Build(bracket.Problem, (int)wait)) is { Certificate: not null } schedule
        )
        {
            Keep(schedule);
        }
    }

    /// <summary>
    /// The α-vectors for gain-index. Of the controllers that are nearly the best at a surcharge, they are those of the
    /// best one that pulls at the given rate, or else of the best one that pulls at all.
    /// </summary>
    /// <remarks>
    /// The best surcharge is often just where a source is no longer worth pulling. The controller that never pulls has
    /// no nodes for what follows a reading, so its values miss most of a pull's gain. But one that pulls far too often
    /// is worse, as its estimates do not suit a long wait.
    /// </remarks>
    public AlphaVector[] AlphaVectors(Fraction surcharge, double leastRate)
    {
        double at = Numbers.ToDouble(surcharge);
        double least = BestAt(at).At(at);
        ControllerLine line = lines
            .Where(one => one.At(at) <= least + ((NearlyAsGood - 1) * Math.Abs(least)))
            .MinBy(one => (one.Rate < leastRate, !one.Pulls, one.At(at)))!;
        double cost = Math.Max(line.At(at) / source.Weight, 1e-90);
        return IndexValues.Of(source.Alone(surcharge), line.Controller, cost, options.Threads);
    }

    /// <summary>
    /// For a source that leaves its first states for good, the α-vectors of its <see cref="RestartedSource"/>. It is
    /// solved at a lower surcharge too, so that one of its controllers pulls. Null for any other source.
    /// </summary>
    public AlphaVector[]? RestartedAlphaVectors(
        Fraction surcharge,
        double leastRate,
        int rounds,
        CancellationToken stop
    )
    {
        if (RestartedSource.Of(source) is not { } restarted)
        {
            return null;
        }

        RelaxedSource other = new(restarted, restarted.Alone(Fraction.Zero), copies, mostBytes, options);
        foreach (Fraction tried in new[] { surcharge / 2, surcharge }.Distinct())
        {
            for (int round = 0; round < rounds; round++)
            {
                other.Solve(tried, 0.05, round > 0, stop);
            }
        }

        return other.AlphaVectors(surcharge, leastRate);
    }

    /// <summary>The cheapest controller whose exact pull rate keeps to a budget, or null.</summary>
    public Controller? WithinBudget(double budget) =>
        lines
            .Where(line => line.Rate <= (1.05 * budget) + 1e-3)
            .OrderBy(line => line.Cost)
            .Select(line => line.Controller)
            .FirstOrDefault(table =>
                1 - ControllerMeans.Of(table)?.PullRates[Scenario.IdleAction] <= budget * (1 + 1e-9)
            );

    /// <summary>Keeps a controller's line, and drops those that cost no less and pull no less.</summary>
    private void Keep(BestController found)
    {
        double rate = found.Evaluated!.PullRate();
        ControllerLine line = new(
            (source.Weight * found.Bound!.Value) - (surcharge * rate),
            rate,
            new(alone, found.Controller!.Start, found.Controller.Nodes, options.HoldsLastValue)
        );
        lines.RemoveAll(old => old.Cost >= line.Cost && old.Rate >= line.Rate);
        lines.Add(line);
    }
}
