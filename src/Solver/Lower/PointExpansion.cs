namespace AoiiVerified.Solver;

/// <summary>
/// Beliefs that could become points. They lie along a run of slots with the same observation, such as idle or erased
/// slots.
/// </summary>
/// <param name="From">The point whose best choice leads to the first belief.</param>
/// <param name="Pull">That observation.</param>
/// <param name="Beliefs">The beliefs, each with the share of slots in which the relaxed policy might meet it.</param>
internal sealed record Run(BeliefPoint From, Pull Pull, List<(WholeBelief Known, double Visits)> Beliefs);

/// <summary>
/// Chooses new belief points among the successors of the present ones, as point-based POMDP solvers do. A successor's
/// score is how often it is met, times the error of its present interpolation. One that scores far above the others is
/// followed for many slots, so that a long wait is explored in a few rounds.
/// </summary>
internal sealed class PointExpansion(
    BeliefMdp problem,
    List<BeliefPoint> points,
    Quantiser quantiser,
    InterpolationError error,
    WorkPool workers
)
{
    /// <summary>A run is followed only while its observation is at least this likely to come again.</summary>
    private const double Repeating = 0.75;

    /// <summary>
    /// The step between a run's points is this share of its length so far. Later rounds fill in what matters.
    /// </summary>
    private const double Stride = 0.25;

    /// <summary>The weight of the distances in the scores, where that of the losses is 1.</summary>
    private const double DistanceWeight = 0.1;

    /// <summary>A run is not followed past the time in which the source forgets its state.</summary>
    private readonly double mostSlots = Math.Min(3 / problem.Time.Rate, 100_000);

    /// <summary>The best runs, with up to <paramref name="count"/> beliefs in all.</summary>
    public Run[] Choose(int count)
    {
        Successor[][] byPoint = new Successor[points.Count][];
        workers.For(points.Count, 10_000L * points.Count, k => byPoint[k] = Successors(points[k]));
        Successor[] found = [.. byPoint.SelectMany(row => row).Where(successor => successor.Distance > 1e-18)];
        (double distances, double losses) = (found.Sum(at => at.Distance), found.Sum(at => at.Loss) + double.Epsilon);
        Candidate[] all = Array.ConvertAll(found, at =>
            at.Candidate with
            {
                Score = (DistanceWeight * at.Distance / distances) + (at.Loss / losses),
            }
        );
        Run[] runs = Choose(all, count, Quantiser.Coarse);
        return runs.Sum(run => run.Beliefs.Count) == count ? runs : Choose(all, count, Quantiser.Fine);
    }

    private Run[] Choose(Candidate[] candidates, int count, double fineness)
    {
        HashSet<long> near = [.. points.Select(point => quantiser.Key(point.Known, fineness))];
        HashSet<long> same = [.. points.Select(point => quantiser.Key(point.Known, Quantiser.Fine))];
        PriorityQueue<Candidate, double> queue = new(candidates.Select(candidate => (candidate, -candidate.Score)));
        List<Run> runs = [];
        while (count > 0 && queue.TryDequeue(out Candidate? next, out _))
        {
            Belief belief = problem.Condition(next.AtPull(), next.Pull);
            WholeBelief known = quantiser.Round(belief);
            long key = quantiser.Key(known, fineness);

            // One slot changes a slow source's belief very little, so being near the last one does not disqualify it.
            bool isStep = next.Run is not null || key == quantiser.Key(next.From.Known, fineness);
            if (!(near.Add(key) || isStep) || !same.Add(quantiser.Key(known, Quantiser.Fine)))
            {
                continue;
            }

            Run run = next.Run ?? new Run(next.From, next.Pull, []);
            runs.AddRange(next.Run is null ? [run] : []);
            run.Beliefs.Add((known, next.Visits));
            count--;
            if (next.Slots < mostSlots && Continuation(next, run, known) is { } further)
            {
                // Dividing by the length shares the points among the runs in proportion to their scores.
                queue.Enqueue(further, -further.Score / (run.Beliefs.Count + 1));
            }
        }

        return [.. runs];
    }

    private Successor[] Successors(BeliefPoint point)
    {
        // A point with no excess is in no mixture, and so is never visited. It may have no excess only because its
        // successors are missing, so it still counts a little.
        double weight = point.Visits > 0 ? point.Visits : point.RecentVisits / 10;
        EstimateGroup best = point.Groups[point.Best.Group];
        Func<Belief> atPull = AtPull(point, best);
        (Belief read, double[] cells) = (atPull(), new double[problem.Cells]);
        return
        [
            .. from after in point.After(point.Best.Action)
            let mixture = best.Successors[after.Outcome].Mixture
            let successor = problem.Condition(read, mixture.After)
            where problem.MayBePoint(successor)
            let visits = Math.Max(point.Visits, point.RecentVisits) * after.Channel * successor.Mass
            select new Successor(
                new Candidate(point, atPull, mixture.After, after.Channel, visits),
                weight * after.Channel * error.Distance(successor, mixture, cells),
                weight * after.Channel * error.Loss(successor, mixture)
            ),
        ];
    }

    // As a lambda inside Successors, this would keep that method's large arrays alive for every point.
    private Func<Belief> AtPull(BeliefPoint point, EstimateGroup group) =>
        () => problem.AtPull(problem.AtEstimate(point.Belief), point.EstimatesOf(group));

    /// <summary>
    /// The next belief of a run, after the best estimates and the same observations, if those are likely.
    /// </summary>
    private Candidate? Continuation(Candidate last, Run run, WholeBelief known)
    {
        Belief belief = Belief.FromWhole(known, problem.Layers, problem.Time.Denominator);
        (Belief read, double chance, int stride) = (belief, 1, 1 + (int)(Stride * last.Slots));
        for (int slot = 0; slot < stride; slot++)
        {
            Belief now = problem.AtEstimate(belief.Normalised());
            read = problem.AtPull(now, [problem.BestEstimate(now)]);
            belief = problem.Condition(read, run.Pull);
            if (last.Channel * belief.Mass < Repeating)
            {
                return null;
            }

            chance *= last.Channel * belief.Mass;
        }

        return last with
        {
            AtPull = () => read,
            Visits = last.Visits * chance,
            Score = last.Score * chance,
            Run = run,
            Slots = last.Slots + stride,
        };
    }

    /// <summary>A candidate, with the two estimates of its error, each times how often it is met.</summary>
    private readonly record struct Successor(Candidate Candidate, double Distance, double Loss);

    /// <summary>A belief that could become a point.</summary>
    /// <param name="From">The point that it follows, or that its run follows.</param>
    /// <param name="AtPull">Gives the belief before the observation. That is made when needed, to save memory.</param>
    /// <param name="Pull">The observation that leads to it.</param>
    /// <param name="Channel">The channel's part in the probability of that observation.</param>
    /// <param name="Visits">How often the relaxed policy meets it.</param>
    /// <param name="Score">How much it deserves a point.</param>
    /// <param name="Run">The run that it continues, if any.</param>
    /// <param name="Slots">How far into that run it lies.</param>
    private sealed record Candidate(
        BeliefPoint From,
        Func<Belief> AtPull,
        Pull Pull,
        double Channel,
        double Visits,
        double Score = 0,
        Run? Run = null,
        int Slots = 0
    );
}
