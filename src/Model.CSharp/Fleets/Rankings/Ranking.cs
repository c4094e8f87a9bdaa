namespace AoiiVerified.Model;

/// <summary>One run of a fleet's policy.</summary>
internal abstract class Ranking(FleetView view)
{
    protected FleetView View => view;

    /// <summary>Scores every source. One of negative infinity is not pulled.</summary>
    public abstract void Score(double[] scores);

    /// <summary>The sensor of a source that is pulled in this slot. By default it is that of <c>mpc:1</c>.</summary>
    public virtual int SensorOf(int source) =>
        view.Beliefs[source].Dynamics.Sensors == 1 ? 0 : view.LookAhead(source, 1).Sensor;

    /// <summary>The estimate that follows a pull, or null if the policy leaves that to the estimator.</summary>
    public virtual int? EstimateAfter(int source, Pull pull) => null;

    public virtual void Observe(int source, Pull pull) { }

    /// <summary>A gain or an index as a score. One that is negative, by more than a tie, rules the pull out.</summary>
    protected static double IfWorthPulling(double gain) =>
        gain >= -TieBreaking.Tolerance ? gain : double.NegativeInfinity;
}

/// <summary>Makes the ranking for one run, given that run's beliefs and random numbers.</summary>
internal delegate Ranking RankingFactory(FleetView view, Xoshiro random);

/// <summary>The policies <c>random</c>, <c>round-robin</c>, <c>oldest</c> and <c>greedy</c>.</summary>
internal sealed class BaselineRanking(PolicyKind kind, FleetView view, Xoshiro random) : Ranking(view)
{
    public override void Score(double[] scores)
    {
        long turn = View.Slot % scores.Length * View.Fleet.Pulls % scores.Length;
        for (int source = 0; source < scores.Length; source++)
        {
            scores[source] = kind switch
            {
                // Scaled up so that two draws do not count as tied.
                PolicyKind.Random => random.NextDouble() * 1e12,
                PolicyKind.RoundRobin => -((source - turn + scores.Length) % scores.Length),
                PolicyKind.Oldest => View.Since[source],
                _ => View.Objective.Weights[source] * View.Beliefs[source].Cost,
            };
        }
    }
}

/// <summary>A user's scorer.</summary>
internal sealed class CustomRanking(string name, FleetView view, IFleetScorer scorer) : Ranking(view)
{
    public override void Score(double[] scores)
    {
        Array.Fill(scores, double.NaN);
        scorer.Score(View, scores);
        if (Array.FindIndex(scores, double.IsNaN) is >= 0 and int source)
        {
            throw new InputException(
                $"slot {View.Slot}: {name} gave source {Names.Quote(View.Fleet.SourceNames[source])} no score, or NaN"
            );
        }
    }
}
