namespace AoiiVerified.Cli;

/// <summary>
/// Policies that are ready to run at each of several points. Compare runs them all, and a single run is a sweep of one.
/// A subclass checks all its input before it solves or trains, as those are slow.
/// </summary>
internal abstract class PolicySweep(IReadOnlyList<Problem> points, SweepSolutions solutions, ComparisonOptions options)
{
    protected SweepSolutions Solutions => solutions;

    protected abstract int PoliciesPerPoint { get; }

    /// <summary>Simulates every point.</summary>
    /// <param name="slotsGiven">Whether the user chose the slots. Otherwise each point has its default.</param>
    public ComparedPoint[] Compare(bool slotsGiven)
    {
        long[] slots = [.. points.Select((_, k) => slotsGiven ? options.Slots : DefaultSlots(k))];
        ShownBound[][] bounds = [.. points.Select(point => solutions.LowerBounds(point, options.Uncapped))];

        ComparedPoint Simulate(int k, IProgress<long>? progress) =>
            Compare(k, options with { Slots = slots[k], Progress = progress }).With(bounds[k]) with
            {
                Slots = slots[k],
            };

        return Terminal.WithProgress("simulating", slots.Sum(own => (double)own) * PoliciesPerPoint, progress =>
            points.Select((_, k) => Simulate(k, progress)).ToArray()
        );
    }

    protected virtual long DefaultSlots(int point) => options.Slots;

    protected abstract ComparedPoint Compare(int point, ComparisonOptions settings);
}
