namespace AoiiVerified.Model;

/// <summary>
/// Finds the estimate and the cost of one outcome inside the look-ahead tree, under any estimator and penalty.
/// <see cref="NodePrediction"/> has a faster way for the plain AoII, and uses this for everything else.
/// </summary>
internal sealed class OutcomeEstimation(Objective objective)
{
    private readonly Dynamics dynamics = objective.Dynamics;
    private readonly Estimation estimation = new(objective);
    private readonly double[] mass = new double[objective.Dynamics.States];
    private readonly double[] moment = new double[objective.Dynamics.States];

    /// <summary>The outcome's columns π and m before the reset. The caller fills it.</summary>
    public SearchNode Advanced { get; } = new(objective.Dynamics.States, 2);

    /// <summary>
    /// The estimate and unnormalised cost of <see cref="Advanced"/>, reached from a parent by a pull.
    /// </summary>
    public (int Estimate, double Cost) EstimateAndCost(SearchNode parent, Pull pull)
    {
        bool readsParent = objective.Estimator == Estimator.LastValue && !pull.IsErased && !dynamics.ZeroDelay;
        int lastValue = readsParent ? MostProbableAtPull(parent, pull) : parent.Estimate;
        ReadOnlySpan<int> support = Advanced.Support;
        double total = 0;
        for (int k = 0; k < support.Length; k++)
        {
            total += mass[support[k]] = Advanced.Entries[2 * k];
            moment[support[k]] = Advanced.Entries[(2 * k) + 1];
        }

        // The outcome is unnormalised, so the tolerance scales with its mass.
        double tolerance = TieBreaking.Tolerance * total;
        if (dynamics.ZeroDelay && !pull.IsErased)
        {
            lastValue = Estimation.FirstLargest(support, mass, tolerance);
        }

        int estimate = estimation.Choose(support, mass, moment, lastValue, tolerance);
        moment[estimate] = 0;
        return (estimate, estimation.Cost(support, moment, estimate));
    }

    /// <summary>The last-value estimate under a delay: the parent's most probable state, given the reading.</summary>
    private int MostProbableAtPull(SearchNode parent, Pull pull)
    {
        ReadOnlySpan<int> support = parent.Support;
        double total = 0;
        for (int k = 0; k < support.Length; k++)
        {
            total += mass[support[k]] = parent.Entries[k * parent.Columns] * dynamics.Likelihood(pull, support[k]);
        }

        return Estimation.FirstLargest(support, mass, TieBreaking.Tolerance * total);
    }
}
