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
        RequireIndexable(objective, tables);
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

    /// <summary>
    /// Refuses a fleet whose own surcharge, at which the sources alone want just its pulls, is near a source's limit or
    /// past it. Below every limit, the indices say exactly which states are worth a pull at that surcharge. The margin
    /// is that at the lowest limit, as a score, the sources want at most half of the pulls.
    /// </summary>
    private static void RequireIndexable(FleetObjective objective, WhittleTable[] tables)
    {
        Fleet fleet = objective.Fleet;
        double Price(int kind) => objective.OfKind[kind].Dynamics.Price[0];
        double HighestScore(int kind) =>
            fleet.Kinds[kind].Weight * ((tables[kind].Limit?.Surcharge ?? double.PositiveInfinity) - Price(kind));

        int lowest = Enumerable.Range(0, tables.Length).MinBy(HighestScore);
        if (tables[lowest] is not { Limit: { } limit } table)
        {
            return;
        }

        // The lowest kind's surcharge is taken as it is, because rounding could move it below the last change of rate.
        double score = HighestScore(lowest);
        double[] rates =
        [
            .. tables.Select(
                (own, kind) =>
                    own.RateAt(kind == lowest ? limit.Surcharge : (score / fleet.Kinds[kind].Weight) + Price(kind))
            ),
        ];
        double wanted = fleet.KindOfSource.Sum(kind => rates[kind]);
        if (score > 0 && (fleet.Size <= fleet.Pulls || wanted <= fleet.Pulls / 2.0))
        {
            return;
        }

        string verdict = table.HoldsPastTheHorizon.All(holds => holds)
            ? "it is not indexable"
            : $"it is not indexable with waits cut off at {Numbers.Count(table.Indices[0].Length - 1, "slot")}";
        string reason =
            score > 0
                ? $"where the sources still want {Numbers.Significant(100 * wanted / fleet.Pulls, 3)}% of the pulls"
                : "which its own price reaches";
        throw new InputException(
            $"{verdict}: {Numbers.Count(limit.Since, "slot")} after reading "
                + $"{Names.Quote(fleet.Alone[lowest].States[limit.Value])}, idling is best at a surcharge of "
                + $"{Numbers.Significant(table.Indices[limit.Value][limit.Since], 4)}, but pulling past "
                + $"{Numbers.Significant(limit.Surcharge, 4)}, {reason}; use gain-index"
        ).At(fleet.Kinds[lowest].Place);
    }
}
