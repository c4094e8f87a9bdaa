using Fractions;

namespace AoiiVerified.Data;

/// <summary>Turns a log's transition counts into a scenario, and warns where the estimate is poor.</summary>
internal sealed class FittedChain(TransitionCounts moves, LogReader log)
{
    /// <summary>A state that is seen in fewer slots than this gets a warning.</summary>
    private const int Few = 5;

    private readonly bool smoothed = !log.Options.Smoothing.IsZero;
    private readonly ILookup<int, (int To, long Count)> exits = moves.Counts.ToLookup(
        move => move.Key.From,
        move => (move.Key.To, move.Value)
    );

    /// <summary>
    /// Estimates P(i, j) = (n(i, j) + s) / Σ_k (n(i, k) + s), for counts n and additive smoothing s. With s = 0 this is
    /// the maximum-likelihood estimate, and a state with no counts gets the log's overall frequencies as its row.
    /// </summary>
    public Scenario ToScenario(Action<string> warn)
    {
        int[] states = [.. moves.Visits.Keys.Order(Comparer<int>.Create(Compare))];
        Dictionary<int, int> position = states.Index().ToDictionary(state => state.Item, state => state.Index);
        double denseRows = states.Count(state => smoothed || !exits.Contains(state));
        Limits.Require(
            denseRows * states.Length * (log.Sensors.Length + 1),
            Limits.TransitionsBySensors,
            "non-zero transitions × (sensors + 1)",
            "use fewer states, or no smoothing"
        );

        Transition[] Row(int from) =>
            Transition.Normalize(
                smoothed
                    ? states.Select((to, j) => (j, log.Options.Smoothing + moves.Counts.GetValueOrDefault((from, to))))
                : exits.Contains(from) ? exits[from].Select(move => (position[move.To], new Fraction(move.Count)))
                : states.Select((to, j) => (j, new Fraction(moves.Visits[to])))
            );

        Report(states, warn);
        return new Scenario(
            Array.ConvertAll(states, Name),
            Array.ConvertAll(states, Row),
            [.. log.Sensors.Select((sensor, k) => new Sensor(sensor.Name, states.Select(state => Reading(state, k))))],
            log.Options.Success,
            position[moves.First]
        );
    }

    private int Compare(int a, int b) =>
        log
            .Sensors.Select((sensor, k) => sensor.Compare(log.States[a][k], log.States[b][k]))
            .FirstOrDefault(order => order != 0);

    private string Reading(int state, int sensor) => log.Sensors[sensor].Readings[log.States[state][sensor]];

    private string Name(int state) => string.Join(", ", log.Sensors.Select((_, sensor) => Reading(state, sensor)));

    private void Report(int[] states, Action<string> warn)
    {
        if (states is [int only])
        {
            warn($"only one state was seen, {Names.Quote(Name(only))}, so the source costs nothing to track");
            return;
        }

        void WarnOf(Func<int, bool> test, string what)
        {
            if (states.Where(test).Select(Name).ToArray() is { Length: > 0 } names)
            {
                warn($"{Numbers.Count(names.Length, "state")} {what}: {Names.List(names, 5)}");
            }
        }

        WarnOf(state => moves.Visits[state] < Few, $"seen fewer than {Few} times, so poorly estimated");
        WarnOf(
            state => !exits.Contains(state),
            $"never left in the log, so given {(smoothed ? "a uniform row" : "the log's overall frequencies as a row")}"
        );
        WarnOf(
            state => !smoothed && exits.Contains(state) && exits[state].All(move => move.To == state),
            "never left in the log, so absorbing; use --smoothing if that is not meant"
        );
        if (moves.OrderTest.Departure() is var (share, worst))
        {
            warn(
                "the log is far from a first-order chain, which every later figure assumes: knowing how a state was "
                    + $"reached and how long it has lasted removes {Numbers.Fixed(100 * share, 0)}% of the uncertainty "
                    + $"about the next, most of all in {Names.Quote(Name(worst))}; "
                    + "try other columns or edges"
                    + (log.Layout.Clock is null ? "" : $", or a longer {(log.Options.Slot is null ? "--" : "")}slot")
            );
        }
    }
}
