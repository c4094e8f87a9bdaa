namespace AoiiVerified.Model;

/// <summary>
/// A policy from the solver. It runs only on the problem that was solved, and either gives its own estimates or holds
/// the last value.
/// </summary>
/// <param name="name">Its name.</param>
/// <param name="mismatch">Says why it cannot run on a scenario, or gives null.</param>
internal abstract class SolvedRule(PolicyName name, Func<Scenario, string?> mismatch) : PolicyRule(name.ToString())
{
    public override bool GivesEstimates => name.GivesEstimates;

    public override Estimator? OwnEstimator => name.HoldsLastValue ? Estimator.LastValue : null;

    public override void RequireFits(Objective objective)
    {
        if (mismatch(objective.Scenario) is { } reason)
        {
            throw new InputException(reason);
        }
    }
}
