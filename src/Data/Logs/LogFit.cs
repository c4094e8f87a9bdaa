using Fractions;

namespace AoiiVerified.Data;

/// <summary>A scenario from a log, by counting transitions between the combinations of readings seen.</summary>
internal sealed class LogFit
{
    private const int Few = 5;

    private readonly LogColumn[] columns;
    private readonly Dictionary<string, int> index = [];
    private readonly List<State> seen = [];
    private long gaps;

    private LogFit(LogColumn[] columns) => this.columns = columns;

    /// <summary>P(i, j) = (n(i, j) + smoothing) / Σ_k (n(i, k) + smoothing). The first complete row is the initial state.</summary>
    public static Scenario Read(
        TextInput input,
        LogColumn[] columns,
        Fraction success,
        Fraction smoothing,
        Action<string> warn
    )
    {
        if (smoothing.IsNegative)
        {
            throw new InputException("--smoothing must not be negative");
        }

        Scenario.RequireSuccess(success);
        Names.Index(columns.Select(column => column.Name), "sensor");
        void Warn(string message) => warn($"{input.Name}: {message}");
        try
        {
            LogFit fit = new(columns);
            fit.Count(LogReader.Slots(input, columns, Warn));
            return fit.Build(success, smoothing, Warn);
        }
        catch (InputException error) when (!error.Message.StartsWith(input.Name + ",", StringComparison.Ordinal))
        {
            throw error.At(input.Name);
        }
    }

    private void Count(IEnumerable<string[]?> slots)
    {
        State? previous = null;
        long transitions = 0;
        foreach (string[]? readings in slots)
        {
            State? current = readings is null ? null : Find(readings);
            gaps += current is null ? 1 : 0;
            current?.Visits += 1;
            if (previous is not null && current is not null)
            {
                transitions += previous.Moves.TryAdd(current, 0) ? 1 : 0;
                previous.Moves[current]++;
                Limits.Require(
                    transitions,
                    Limits.TransitionsBySensors,
                    "distinct transitions",
                    "use fewer columns or edges"
                );
            }

            previous = current;
        }

        if (transitions == 0)
        {
            throw new InputException("no two rows in succession are complete, so there is no transition to count");
        }
    }

    private State Find(string[] readings)
    {
        // The reader refuses NUL, so no reading can hold one.
        string key = string.Join('\0', readings);
        if (index.TryAdd(key, seen.Count))
        {
            Limits.Require(
                seen.Count + 1,
                Limits.States,
                "states",
                "give numeric columns edges, as in --sensor COLUMN:10,20"
            );
            seen.Add(new State(readings));
        }

        return seen[index[key]];
    }

    private Scenario Build(Fraction success, Fraction smoothing, Action<string> warn)
    {
        State[] states =
        [
            .. seen.Order(
                Comparer<State>.Create(
                    (a, b) =>
                        columns
                            .Select((column, k) => column.Compare(a.Readings[k], b.Readings[k]))
                            .FirstOrDefault(order => order != 0)
                )
            ),
        ];
        Dictionary<State, int> position = states.Index().ToDictionary(state => state.Item, state => state.Index);
        double denseRows = states.Count(state => state.Moves.Count == 0 || !smoothing.IsZero);
        Limits.Require(
            denseRows * states.Length * (columns.Length + 1),
            Limits.TransitionsBySensors,
            "non-zero transitions × (sensors + 1)",
            "use fewer states, or no smoothing"
        );

        Transition[] Row(State from) =>
            Transition.Normalize(
                !smoothing.IsZero ? states.Select((to, j) => (j, smoothing + from.Moves.GetValueOrDefault(to)))
                : from.Moves.Count > 0 ? from.Moves.Select(move => (position[move.Key], new Fraction(move.Value)))
                : states.Select((to, j) => (j, new Fraction(to.Visits)))
            );

        Scenario scenario = new(
            Array.ConvertAll(states, state => state.Name),
            Array.ConvertAll(states, Row),
            [.. columns.Select((column, k) => new Sensor(column.Name, states.Select(state => state.Readings[k])))],
            success,
            position[seen[0]]
        );
        Report(states, scenario, smoothing, warn);
        return scenario;
    }

    private void Report(State[] states, Scenario scenario, Fraction smoothing, Action<string> warn)
    {
        void WarnOf(Func<State, bool> test, string what)
        {
            if (states.Where(test).Select(state => state.Name).ToArray() is { Length: > 0 } names)
            {
                warn($"{Numbers.Count(names.Length, "state")} {what}: {Names.List(names, 5)}");
            }
        }

        if (gaps > 0)
        {
            warn($"{Numbers.Count(gaps, "row")} with a missing value; no transition was counted across one");
        }

        WarnOf(state => state.Visits < Few, $"seen fewer than {Few} times, so poorly estimated");
        WarnOf(
            state => state.Moves.Count == 0,
            $"never left in the log, so given {(smoothing.IsZero ? "the log's overall frequencies as a row" : "a uniform row")}"
        );
        WarnOf(
            state => smoothing.IsZero && state.Moves.Count == 1 && state.Moves.ContainsKey(state),
            "never left in the log, so absorbing; use --smoothing if that is not meant"
        );
        foreach (Sensor sensor in scenario.Sensors)
        {
            if (
                sensor
                    .Readings.GroupBy(reading => reading.ToUpperInvariant())
                    .FirstOrDefault(alike => alike.Count() > 1) is
                { } alike
            )
            {
                warn(
                    $"column {Names.Quote(sensor.Name)} has readings that differ only in case, and were kept apart: {Names.List([.. alike])}"
                );
            }
        }
    }

    private sealed class State(string[] readings)
    {
        public string[] Readings => readings;

        public string Name => string.Join(", ", readings);

        public long Visits { get; set; }

        public Dictionary<State, long> Moves { get; } = [];
    }
}
