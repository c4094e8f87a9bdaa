namespace AoiiVerified.Model;

/// <summary>Ranks the sources by what a pull would gain, and pulls the sensor that gains it.</summary>
internal abstract class GainRanking(FleetView view) : Ranking(view)
{
    private readonly int[] sensors = new int[view.Beliefs.Length];
    private readonly double[] gains = new double[view.Beliefs.Length];

    public override void Score(double[] scores)
    {
        for (int source = 0; source < scores.Length; source++)
        {
            if (View.Slot == 0)
            {
                (sensors[source], gains[source]) = Best(source);
            }

            scores[source] = IfWorthPulling(gains[source]);
        }
    }

    // The next gain is found at once, while this source's belief is still in the processor's cache.
    public override void Observe(int source, Pull pull) => (sensors[source], gains[source]) = Best(source);

    public override int SensorOf(int source) => sensors[source];

    /// <summary>A source's best sensor, and its gain with the source's weight.</summary>
    protected abstract (int Sensor, double Gain) Best(int source);
}

/// <summary>The policy <c>mpc</c>.</summary>
internal sealed class LookAheadRanking(FleetView view, int depth) : GainRanking(view)
{
    public static RankingFactory Prepare(FleetObjective objective, int depth)
    {
        objective.RequireOfEach(own => SearchLimit.Require(own, depth));
        return (view, _) => new LookAheadRanking(view, depth);
    }

    protected override (int Sensor, double Gain) Best(int source) => View.LookAhead(source, depth);
}

/// <summary>The policy <c>gain-index</c>.</summary>
internal sealed class GainIndexRanking(FleetView view, AlphaTable[] tables) : GainRanking(view)
{
    private readonly GainLookAhead[] lookAheads =
    [
        .. tables.Zip(view.Objective.OfKind, (table, objective) => new GainLookAhead(table, objective.Dynamics)),
    ];

    public static RankingFactory Prepare(FleetObjective objective, LagrangianBound bound)
    {
        if (bound.Mismatch(objective.Fleet) is { } reason)
        {
            throw new InputException(reason);
        }

        // The two fleets have the same sources, but may group them differently.
        AlphaTable[] tables = new AlphaTable[objective.OfKind.Length];
        foreach ((int source, int kind) in objective.Fleet.KindOfSource.Index().DistinctBy(source => source.Item))
        {
            tables[kind] = new AlphaTable(
                bound.Solutions[bound.Fleet.EntryOf[source]].AlphaVectors,
                bound.HoldsLastValue
            );
        }

        return (view, _) => new GainIndexRanking(view, tables);
    }

    public override int? EstimateAfter(int source, Pull pull) =>
        lookAheads[View.Fleet.KindOfSource[source]].EstimateAfter(View.Beliefs[source], pull);

    protected override (int Sensor, double Gain) Best(int source)
    {
        (int sensor, double gain) = lookAheads[View.Fleet.KindOfSource[source]].Best(View.Beliefs[source]);
        return (sensor, View.Objective.Weights[source] * gain);
    }
}
