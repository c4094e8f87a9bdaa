using AoiiVerified.Formats;
using AoiiVerified.Model;

namespace Benchmarks;

/// <summary>
/// Counts the multiply-adds that <c>mpc:2</c> needs on a chain with no zeros, to compare its speed with the processor's
/// peak. Work on padding and on unused rows of a product is not counted.
/// </summary>
internal static class MultiplyAddCount
{
    public static double PerSlot(Scenario scenario, int slots)
    {
        Objective objective = new(scenario, Estimator.Map, uncapped: false);
        (Belief belief, SimulatedSource source) = (Belief.Initial(objective), new SimulatedSource(scenario, 1));
        BranchAndBound search = new(objective, 2);
        double rowsUpdated = 0;
        for (int slot = 0; slot < slots; slot++)
        {
            Pull pull = source.Step(search.Choose(belief));
            int[] readingOf = scenario.Actions[pull.Action].ReadingOf;
            rowsUpdated += pull.IsErased ? readingOf.Length : readingOf.AsSpan().Count(pull.Reading);
            belief.TryUpdate(pull);
        }

        // Each sensor takes one pass over the matrix for each of the root's three columns and each reading searched.
        double states = scenario.States.Count;
        double passes = scenario.Sensors.Count * ((3.0 * slots) + search.Searches);
        return ((passes * states) + (rowsUpdated * (scenario.AgeCap + 1))) * states / slots;
    }
}
