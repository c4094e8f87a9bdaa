using System.Numerics.Tensors;

namespace AoiiVerified.Model;

/// <summary>
/// The rule for the estimate, and what an estimate costs. Both read π and m only at the states of a support. Holds
/// scratch space, so use one for each thread.
/// </summary>
internal sealed class Estimation(Objective objective)
{
    private readonly Estimator estimator = objective.Estimator;
    private readonly double[][]? weights = objective.Dynamics.Weights;
    private readonly double[] costs = new double[objective.Dynamics.Weights?.Length ?? 0];

    /// <summary>The first state whose score ties with the largest. States outside the support score 0.</summary>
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

    /// <summary>The estimate for an advanced belief, given the last value and the tolerance for its mass.</summary>
    public int Choose(ReadOnlySpan<int> support, double[] mass, double[] moment, int lastValue, double tolerance) =>
        estimator switch
        {
            Estimator.Map => FirstLargest(support, mass, tolerance),
            Estimator.LastValue => lastValue,
            _ when weights is null => FirstLargest(support, moment, tolerance),
            _ => Cheapest(support, moment, tolerance),
        };

    /// <summary>r = Σ_i m(i) · W(i, estimate), where m is already 0 at the estimate.</summary>
    public double Cost(ReadOnlySpan<int> support, double[] moment, int estimate)
    {
        double cost = 0;
        foreach (int state in support)
        {
            cost += weights is null ? moment.At(state) : moment.At(state) * weights[state][estimate];
        }

        return cost;
    }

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
