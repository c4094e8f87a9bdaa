using System.Numerics.Tensors;

namespace AoiiVerified.Model;

/// <summary>
/// Chooses the estimate under an objective's estimator, and gives its cost. It reads the probabilities π and the age
/// moments m only at the states of a given support. It holds scratch space, so each thread needs its own.
/// </summary>
internal sealed class Estimation(Objective objective)
{
    private readonly Estimator estimator = objective.Estimator;
    private readonly double[][]? weights = objective.Dynamics.Weights;
    private readonly double[] costs = new double[objective.Dynamics.Weights?.Length ?? 0];

    /// <summary>
    /// The first state, in scenario order, whose score is within the tolerance of the largest. States outside the
    /// support score 0, so if the largest score is about 0 they all tie, and the answer is state 0.
    /// </summary>
    public static int FirstLargest(ReadOnlySpan<int> support, double[] scores, double tolerance)
    {
        double best = 0;
        foreach (int state in support)
        {
            best = double.MaxNative(best, scores.At(state));
        }

        double enough = best - tolerance;
        int first = enough <= 0 ? 0 : int.MaxValue;
        foreach (int state in support)
        {
            first = Math.Min(first, scores.At(state) >= enough ? state : int.MaxValue);
        }

        return first;
    }

    /// <summary>
    /// The estimate for a belief that has been advanced but not yet reset. With no weights, the age-aware estimate is
    /// the state of largest m, since estimating a state removes its m from the cost.
    /// </summary>
    public int Choose(ReadOnlySpan<int> support, double[] mass, double[] moment, int lastValue, double tolerance) =>
        estimator switch
        {
            Estimator.Map => FirstLargest(support, mass, tolerance),
            Estimator.LastValue => lastValue,
            _ when weights is null => FirstLargest(support, moment, tolerance),
            _ => Cheapest(support, moment, tolerance),
        };

    /// <summary>The expected cost Σ_i m(i) · W(i, estimate). The caller must have reset m(estimate) to 0.</summary>
    public double Cost(ReadOnlySpan<int> support, double[] moment, int estimate)
    {
        double cost = 0;
        foreach (int state in support)
        {
            cost += weights is null ? moment.At(state) : moment.At(state) * weights[state][estimate];
        }

        return cost;
    }

    /// <summary>The age-aware estimate under weights: the e that minimises Σ_i m(i) · W(i, e).</summary>
    private int Cheapest(ReadOnlySpan<int> support, double[] moment, double tolerance)
    {
        Array.Clear(costs);
        foreach (int state in support)
        {
            TensorPrimitives.MultiplyAdd(weights![state], moment[state], costs, costs);
        }

        return TieBreaking.FirstLeast(costs, tolerance);
    }
}
