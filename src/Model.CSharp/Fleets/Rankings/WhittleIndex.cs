using System.Runtime.CompilerServices;

namespace AoiiVerified.Model;

/// <summary>An arm's indices.</summary>
/// <param name="Indices">Indexed [last value][slots since], up to the horizon.</param>
/// <param name="HoldsPastTheHorizon">For each row, whether its last index is right for all later slots too.</param>
internal sealed record WhittleTable(double[][] Indices, bool[] HoldsPastTheHorizon);

/// <summary>
/// Computes an arm's Whittle indices, and tests that it is indexable, by Niño-Mora's adaptive-greedy method.
/// </summary>
/// <remarks>
/// It starts from the policy that always pulls, and raises the surcharge λ. Under a fixed policy, what a pull saves in
/// each state is saving − λ · work. The pulling state where that first reaches 0 turns to idling, and that λ is its
/// index. The arm is not indexable if an idling state would first turn back. The long-run mean is taken as the limit of
/// a discounted sum, which keeps the equations regular where never pulling again is as good as any policy.
/// </remarks>
internal sealed class WhittleIndex
{
    private const double Discount = 1 - 1e-10;

    // The discount magnifies rounding errors, so an idling state must be this far past its turn to count.
    private const double Slack = 1e-4;

    private static readonly ConditionalWeakTable<Scenario, Dictionary<(Estimator, bool), WhittleTable>> Known = [];

    private readonly WhittleArm arm;
    private readonly bool[][] pulls;
    private readonly double[][] saving;
    private readonly double[][] work;

    private WhittleIndex(WhittleArm arm)
    {
        this.arm = arm;
        pulls = Array.ConvertAll(arm.Costs, own => Array.ConvertAll(own, _ => true));
        (saving, work) = (SpanMath.Matrix(arm.Values, arm.Horizon + 1), SpanMath.Matrix(arm.Values, arm.Horizon + 1));
    }

    /// <summary>The indices of a source, with no price and a weight of 1.</summary>
    /// <exception cref="InputException">The arm is not indexable.</exception>
    public static WhittleTable Of(Objective objective)
    {
        Dictionary<(Estimator, bool), WhittleTable> own = Known.GetOrCreateValue(objective.Scenario);
        (Estimator, bool) key = (objective.Estimator, objective.Uncapped);
        lock (own)
        {
            return own.TryGetValue(key, out WhittleTable? known)
                ? known
                : own[key] = new WhittleIndex(new WhittleArm(objective)).Sweep(objective.Scenario);
        }
    }

    private WhittleTable Sweep(Scenario scenario)
    {
        double[][] indices = Array.ConvertAll(arm.Costs, own => Array.ConvertAll(own, _ => double.PositiveInfinity));
        double scale = arm.Costs.Max(own => own.Max());
        for (double reached = double.NegativeInfinity; NextTurn() is var (value, since, surcharge) && value >= 0; )
        {
            // Past this surcharge, the states that are left pull only to escape a costlier wait without end.
            reached = Math.Max(reached, surcharge);
            if (reached < 1e6 * scale && TurnsBack(indices, reached, scale) is var (other, slots) && other >= 0)
            {
                throw new InputException(
                    $"it is not indexable: {Numbers.Count(slots, "slot")} after reading "
                        + $"{Names.Quote(scenario.States[other])}, "
                        + "idling is best at a surcharge of "
                        + $"{Numbers.Significant(indices[other][slots], 4)}, but pulling "
                        + $"at {Numbers.Significant(reached, 4)}; use gain-index"
                );
            }

            (pulls[value][since], indices[value][since]) = (false, reached);
        }

        return new(indices, arm.IsSettled);
    }

    /// <summary>
    /// Evaluates the policy, and gives the pulling state that turns first. Its value is −1 if none will.
    /// </summary>
    private (int Value, int Since, double Surcharge) NextTurn()
    {
        Evaluate();
        (int Value, int Since, double Surcharge) first = (-1, 0, double.PositiveInfinity);
        for (int value = 0; value < arm.Values; value++)
        {
            for (int since = 0; since <= arm.Horizon; since++)
            {
                if (
                    pulls[value][since]
                    && work[value][since] > 0
                    && saving[value][since] < first.Surcharge * work[value][since]
                )
                {
                    first = (value, since, saving[value][since] / work[value][since]);
                }
            }
        }

        return first;
    }

    /// <summary>
    /// An idling state where a pull would pay at this surcharge. Those near the horizon are distorted by it.
    /// </summary>
    private (int Value, int Since) TurnsBack(double[][] indices, double surcharge, double scale)
    {
        double margin = Slack * (scale + Math.Abs(surcharge));
        for (int value = 0; value < arm.Values; value++)
        {
            for (int since = 0; since <= arm.Horizon / 2; since++)
            {
                if (
                    indices[value][since] < surcharge - margin
                    && saving[value][since] - (surcharge * work[value][since]) > margin
                )
                {
                    return (value, since);
                }
            }
        }

        return (-1, 0);
    }

    /// <summary>
    /// Fills <see cref="saving"/> and <see cref="work"/>, from the relative values of the penalty and the pulls.
    /// </summary>
    private void Evaluate()
    {
        (double[] ofCost, double[] ofPulls) = AfterDeliveries();
        (double meanCost, double meanPulls) = (ofCost[0], ofPulls[0]);
        ofCost[0] = ofPulls[0] = 0;
        for (int value = 0; value < arm.Values; value++)
        {
            (double cost, double pulled) = (0, 0);
            for (int since = arm.Horizon; since >= 0; since--)
            {
                int later = Math.Min(since + 1, arm.Horizon);
                (double[] states, double penalty) = (arm.States[value][later], arm.Costs[value][later]);
                (double deliveredCost, double deliveredPulls) = (0, 0);
                for (int next = 1; next < states.Length; next++)
                {
                    deliveredCost += states[next] * ofCost[next];
                    deliveredPulls += states[next] * ofPulls[next];
                }

                (double now, double arrives) = pulls[value][since] ? (1, Discount * arm.Success) : (0, 0);
                double waits = Discount - arrives;
                double ownCost = (waits * penalty) + (arrives * deliveredCost) - meanCost;
                double ownPulls = now + (arrives * deliveredPulls) - meanPulls;
                if (since == arm.Horizon)
                {
                    (cost, pulled) = (ownCost / (1 - waits), ownPulls / (1 - waits));
                }

                saving[value][since] = Discount * arm.Success * (penalty + cost - deliveredCost);
                work[value][since] = 1 + (Discount * arm.Success * (deliveredPulls - pulled));
                (cost, pulled) = (ownCost + (waits * cost), ownPulls + (waits * pulled));
            }
        }
    }

    /// <summary>
    /// The relative value of having just received each value, for the penalty and for the pulls. That of value 0 is 0,
    /// and its place holds the mean per slot. Each equation sums one cycle from a delivery to the next.
    /// </summary>
    private (double[] OfCost, double[] OfPulls) AfterDeliveries()
    {
        int count = arm.Values;
        double[][] rows = SpanMath.Matrix(count, count + 2);
        foreach ((int value, double[] row) in rows.Index())
        {
            (double reached, double slots) = (1, 0);
            for (int since = 0; since <= arm.Horizon && reached > 1e-200; since++)
            {
                int later = Math.Min(since + 1, arm.Horizon);
                double arrives = pulls[value][since] ? Discount * arm.Success : 0;
                double waits = Discount - arrives;
                double visits = since < arm.Horizon ? reached : reached / (1 - waits);
                row[count] += visits * waits * arm.Costs[value][later];
                if (pulls[value][since])
                {
                    row[count + 1] += visits;
                    SpanMath.AddScaled<double>(arm.States[value][later], -visits * arrives, row);
                }

                (reached, slots) = (reached * waits, slots + visits);
            }

            row[value] += 1;
            row[0] = slots;
        }

        for (int column = 0; column < count; column++)
        {
            int pivot = Enumerable.Range(column, count - column).MaxBy(row => Math.Abs(rows[row][column]));
            (rows[column], rows[pivot]) = (rows[pivot], rows[column]);
            foreach (double[] row in rows.Where(row => row != rows[column]))
            {
                SpanMath.AddScaled<double>(rows[column], -row[column] / rows[column][column], row);
            }
        }

        return (
            [.. rows.Select((row, k) => row[count] / row[k])],
            [.. rows.Select((row, k) => row[count + 1] / row[k])]
        );
    }
}
