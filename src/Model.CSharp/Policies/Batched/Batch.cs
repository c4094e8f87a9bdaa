namespace AoiiVerified.Model;

/// <summary>
/// Puts the questions of several runs to an <see cref="IBatchScheduler"/>, and turns its names into Model's numbers. It
/// keeps each run's count of pulls, for the budget.
/// </summary>
/// <remarks>
/// The runs of a comparison differ in length by up to one slot, and the shorter ones come first. So each question takes
/// the first run that has not ended.
/// </remarks>
internal sealed class Batch
{
    private readonly BatchRule rule;
    private readonly IBatchScheduler scheduler;
    private readonly Scenario scenario;
    private readonly PullBudget? pacing;
    private readonly BatchedRun[] runs;
    private readonly long[] pulls;

    // For each run: the outcome of its last answer, and whether the budget made it idle in this slot.
    private readonly Pull?[] answered;
    private readonly bool[] heldBack;
    private readonly string[] names;
    private readonly int[] positions;

    /// <summary>
    /// With <paramref name="multipliers"/>, the scheduler is asked in every slot, and its action values include the
    /// budget's multiplier for their depth. Without, it is asked only where the budget has room.
    /// </summary>
    public Batch(
        BatchRule rule,
        IBatchScheduler scheduler,
        Belief[] beliefs,
        PullBudget? budget,
        Func<int, LagrangeMultipliers>? multipliers
    )
    {
        (this.rule, this.scheduler, scenario) = (rule, scheduler, beliefs[0].Objective.Scenario);
        pacing = multipliers is null ? budget : null;
        int count = beliefs.Length;
        (pulls, answered, heldBack) = (new long[count], new Pull?[count], new bool[count]);
        (names, positions) = (new string[count], new int[count]);

        ActionValuer valuer = new(beliefs[0].Objective, null, multipliers);
        runs =
        [
            .. beliefs.Select(
                (belief, run) =>
                    new BatchedRun(new(belief, valuer, () => budget?.IsOverspent(belief.Slot + 1, pulls[run]) ?? false))
            ),
        ];
    }

    public bool GivesEstimates => rule.GivesEstimates;

    private int Idle => scenario.Sensors.Count;

    /// <summary>Each run's action. The span is overwritten by the next question.</summary>
    public ReadOnlySpan<int> Choose(int first)
    {
        bool anyAsked = false;
        for (int run = 0; run < runs.Length; run++)
        {
            heldBack[run] = pacing is { } budget && !budget.AllowsPull(runs[run].Belief.Slot + 1, pulls[run]);
            (runs[run].IsAsked, runs[run].Last) = (run >= first && !heldBack[run], answered[run]);
            anyAsked |= runs[run].IsAsked;
        }

        if (anyAsked)
        {
            Array.Clear(names);
            scheduler.NextSensors(runs, names);
        }

        for (int run = first; run < runs.Length; run++)
        {
            positions[run] = heldBack[run] ? Idle : Position(run, isAction: true);
        }

        return positions;
    }

    /// <summary>Each run's estimate, once its belief has taken in its pull.</summary>
    public ReadOnlySpan<int> Estimate(int first, ReadOnlySpan<Pull> latest)
    {
        for (int run = 0; run < runs.Length; run++)
        {
            (runs[run].IsAsked, runs[run].Last) = (run >= first, latest[run]);
        }

        Array.Clear(names);
        scheduler.NextEstimates(runs, names);
        for (int run = first; run < runs.Length; run++)
        {
            positions[run] = Position(run, isAction: false);
        }

        return positions;
    }

    public void Observe(int run, Pull pull)
    {
        pulls[run] += pull.Action == Idle ? 0 : 1;
        if (pull.Action != Idle || !heldBack[run])
        {
            answered[run] = pull;
        }

        heldBack[run] = false;
    }

    private int Position(int run, bool isAction)
    {
        try
        {
            string name = names[run] ?? throw new InputException($"it gave no {(isAction ? "sensor" : "estimate")}");
            return isAction ? scenario.FindAction(name) : scenario.FindState(name);
        }
        catch (InputException error)
        {
            throw error.At($"{rule.Name}, slot {runs[run].Belief.Slot + (isAction ? 0 : 1)}");
        }
    }
}
