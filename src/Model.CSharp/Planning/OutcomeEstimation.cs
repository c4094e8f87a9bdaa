namespace AoiiVerified.Model;

/// <summary>An outcome's estimate and cost inside the tree, under any estimator and penalty.</summary>
internal sealed class OutcomeEstimation(Objective objective)
{
    private readonly Dynamics dynamics = objective.Dynamics;
    private readonly Estimation estimation = new(objective);
    private readonly double[] mass = new double[objective.Dynamics.States];
    private readonly double[] moment = new double[objective.Dynamics.States];

    /// <summary>Where to put the outcome, with the columns π and m, before any reset.</summary>
    public SearchNode Advanced { get; } = new(objective.Dynamics.States, 2);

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
