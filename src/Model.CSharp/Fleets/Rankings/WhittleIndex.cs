using System.Runtime.CompilerServices;

namespace AoiiVerified.Model;

/// <summary>
/// Computes an arm's Whittle indices, and how far it is indexable, by Niño-Mora's adaptive-greedy method.
/// </summary>
/// <remarks>
/// It starts from the policy that always pulls, and raises the surcharge λ. Under a fixed policy, what a pull saves in
/// each state is saving − λ · work. The pulling state where that first reaches 0 turns to idling, and that λ is its
/// index. If an idling state would first turn back, the arm is indexable only up to there. The long-run mean is
/// taken as the limit of a discounted sum, which keeps the equations regular where never pulling again is as good as
/// any policy.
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
    public static WhittleTable Of(Objective objective)
    {
        Dictionary<(Estimator, bool), WhittleTable> own = Known.GetOrCreateValue(objective.Scenario);
        (Estimator, bool) key = (objective.Estimator, objective.Uncapped);
        lock (own)
        {
            return own.TryGetValue(key, out WhittleTable? known)
                ? known
                : own[key] = new WhittleIndex(new WhittleArm(objective)).Sweep();
        }
    }

    private WhittleTable Sweep()
    {
        double[][] indices = Array.ConvertAll(arm.Costs, own => Array.ConvertAll(own, _ => double.PositiveInfinity));
        double scale = arm.Costs.Max(own => own.Max());
        List<(double From, double Rate)> rates = [];
        for (double reached = double.NegativeInfinity; ; )
        {
            rates.Add((reached, Evaluate()));
            (int value, int since, double surcharge) = NextTurn();
            if (value < 0)
            {
                return new(indices, arm.IsSettled, rates, null);
            }

            // Past this surcharge, the states that are left pull only to escape a costlier wait without end.
            double next = Math.Max(reached, surcharge);
            if (next < 1e6 * scale && FirstTurnBack(indices, reached, next, scale) is { } limit)
            {
                ScoreTheRest(indices, limit.Surcharge);
                return new(indices, arm.IsSettled, rates, limit);
            }

            (pulls[value][since], indices[value][since], reached) = (false, next, next);
        }
    }

    /// <summary>
    /// The states that still pull at the limit have no index. They rank above it, by what a pull gains there.
    /// </summary>
    private void ScoreTheRest(double[][] indices, double limit)
    {
        for (int value = 0; value < arm.Values; value++)
        {
            for (int since = 0; since <= arm.Horizon; since++)
            {
                double gain = Math.Max(0, saving[value][since] - (limit * work[value][since]));
                indices[value][since] = pulls[value][since] ? limit + gain : indices[value][since];
            }
        }
    }

    /// <summary>The pulling state that turns first. Its value is −1 if none will.</summary>
    private (int Value, int Since, double Surcharge) NextTurn()
    {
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
    /// The idling state that first turns back between two surcharges, if any does. Those near the horizon are distorted
    /// by it, and do not count.
    /// </summary>
    private IndexLimit? FirstTurnBack(double[][] indices, double from, double to, double scale)
    {
        double margin = Slack * (scale + Math.Abs(to));
        IndexLimit? first = null;
        for (int value = 0; value < arm.Values; value++)
        {
            for (int since = 0; since <= arm.Horizon / 2; since++)
            {
                (double saved, double worked) = (saving[value][since], work[value][since]);
                if (indices[value][since] < to - margin && saved - (to * worked) > margin)
                {
                    double turn = worked < 0 ? Math.Max(from, saved / worked) : from;
                    first = first?.Surcharge <= turn ? first : new(turn, value, since);
                }
            }
        }

        return first;
    }

    /// <summary>
    /// Fills <see cref="saving"/> and <see cref="work"/>, from the relative values of the penalty and the pulls. Gives
    /// the policy's pull rate, from the value that leads to the highest.
    /// </summary>
    private double Evaluate()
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

        return meanPulls + ((1 - Discount) * ofPulls.Max());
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
