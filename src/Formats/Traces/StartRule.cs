using Fractions;

namespace AoiiVerified.Formats;

/// <summary>The value of --start, or a word in a header's "start". It gives the belief of slot 0.</summary>
internal sealed class StartRule
{
    public const string Forms = "stationary|uniform|known:STATE|first|none";

    /// <summary>How an error goes on when a log begins after slot 1.</summary>
    public const string UnlessFirst = ", unless you log the belief and give --start first";

    private const string KnownPrefix = "known:";

    // The last answer, since a file's replications share a scenario and its stationary distribution is slow to find.
    private (Scenario Scenario, (int, int, Fraction)[] Belief)? last;

    public StartRule(string text) =>
        Text =
            text is "stationary" or "uniform" or "first" or "none"
            || text.StartsWith(KnownPrefix, StringComparison.Ordinal)
                ? text
                : throw new InputException(
                    $"{Names.Quote(text)} is not one of {Forms.Replace("|", ", ", StringComparison.Ordinal)}"
                );

    public string Text { get; }

    /// <summary>Whether each trace's first slot is its start, as after a burn-in.</summary>
    public bool TakesFirstSlot => Text == "first";

    /// <summary>Whether a header's own start is to be ignored.</summary>
    public bool IgnoresHeader => Text == "none";

    public static StartRule Known(string state) => new(KnownPrefix + state);

    /// <summary>
    /// A trace's start, or null if nothing says that it differs from the scenario's. The belief is the trace's own, or
    /// else the rule's. With neither, the monitor is sure of its estimate, or else of the true state.
    /// </summary>
    public static TraceStart? Resolve(Scenario scenario, (int, int, Fraction)[]? own, StartRule? rule, SlotZero given)
    {
        (int, int, Fraction)[]? belief = own ?? rule?.Belief(scenario);
        return belief is null && given == new SlotZero()
            ? null
            : new TraceStart(
                scenario,
                belief ?? [(given.Estimate ?? given.State ?? scenario.InitialIndex, 0, Fraction.One)],
                given with
                {
                    HasBelief = own is not null,
                }
            );
    }

    /// <summary>A header's own start, with the rule's belief if it has none.</summary>
    public static TraceStart? Complete(Scenario scenario, TraceStart? own, StartRule? rule) =>
        own is { Given.HasBelief: true } ? own : Resolve(scenario, null, rule, own?.Given ?? new SlotZero());

    /// <summary>The belief, with every age 0, or null if this rule gives none.</summary>
    public (int, int, Fraction)[]? Belief(Scenario scenario)
    {
        int states = scenario.States.Count;
        if (
            Text == "stationary"
            && (last is not { } known || ScenarioDifference.First(scenario, known.Scenario) is not null)
        )
        {
            last = (scenario, Stationary(scenario));
        }

        return Text switch
        {
            "stationary" => last!.Value.Belief,
            "uniform" => [.. Enumerable.Range(0, states).Select(state => (state, 0, new Fraction(1, states)))],
            "first" or "none" => null,
            _ => [(scenario.FindState(Text[KnownPrefix.Length..]), 0, Fraction.One)],
        };
    }

    private static (int, int, Fraction)[] Stationary(Scenario scenario)
    {
        const string remedy = "give the belief of slot 0 itself";
        int[][] classes = new ChainGraph(scenario).ClosedClasses();
        double[] shares = (
            classes.Length == 1
                ? StationaryDistribution.Solve(scenario, classes[0])
                : throw new InputException(
                    $"the source has {classes.Length} closed classes, so many stationary distributions; {remedy}"
                )
        )
            ?? throw new InputException(
                $"the source is too large, or its moves too rare, to find its stationary distribution; {remedy}"
            );

        // The checker must not have to trust the elimination, so the balance equations πP = π are tested here.
        double[] residual = new double[scenario.States.Count];
        foreach ((int state, double share) in classes[0].Zip(shares))
        {
            residual[state] -= share;
            Array.ForEach(scenario.Rows[state], move => residual[move.To] += share * move.Probability);
        }

        return residual.Sum(Math.Abs) < 1e-9
            ? [.. classes[0].Zip(shares, (state, share) => (state, 0, Numbers.ToExact(share)))]
            : throw new InputException($"the stationary distribution could not be found accurately; {remedy}");
    }
}
