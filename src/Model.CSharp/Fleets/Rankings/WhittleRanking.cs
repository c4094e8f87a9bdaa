namespace AoiiVerified.Model;

/// <summary>The policy <c>whittle</c>. It looks each source's index up by its last value and the slots since.</summary>
internal sealed class WhittleRanking(FleetView view, WhittleTable[] tables) : Ranking(view)
{
    private readonly int[] lastValue = Array.ConvertAll(view.Beliefs, belief => belief.Dynamics.Initial);

    public static RankingFactory Prepare(FleetObjective objective)
    {
        // All the sources are checked before any table is computed, as that takes longer.
        objective.RequireOfEach(WhittleArm.RequireFits);
        WhittleTable[] tables = OrderedJobs.Map(objective.OfKind.Length, objective.Threads, kind =>
            Fleet.At(objective.Fleet.Kinds[kind], () => WhittleIndex.Of(objective.OfKind[kind]))
        );
        return (view, _) => new WhittleRanking(view, tables);
    }

    public override void Score(double[] scores)
    {
        for (int source = 0; source < scores.Length; source++)
        {
            WhittleTable table = tables[View.Fleet.KindOfSource[source]];
            double[] own = table.Indices[lastValue[source]];
            if (View.Since[source] >= own.Length && !table.HoldsPastTheHorizon[lastValue[source]])
            {
                throw new InputException(
                    $"source {Names.Quote(View.Fleet.SourceNames[source])} has waited over "
                        + $"{Numbers.Count(own.Length - 1, "slot")}, "
                        + "which is as far as whittle computes the index of so slow or large a source; use gain-index"
                );
            }

            double index = own[Math.Min(View.Since[source], own.Length - 1)] - View.Beliefs[source].Dynamics.Price[0];
            scores[source] = IfWorthPulling(View.Objective.Weights[source] * index);
        }
    }

    // After a delivery the belief is sure of the state.
    public override void Observe(int source, Pull pull) =>
        lastValue[source] = pull.IsErased ? lastValue[source] : View.Beliefs[source].Support[0];
}
