using Fractions;

namespace AoiiVerified.Formats;

/// <summary>
/// A tracking problem: a Markov source, its sensors and their channel. Immutable, and safe to share between threads.
/// </summary>
public sealed partial class Scenario
{
    /// <summary>The name of the action that pulls no sensor, where <see cref="Idle"/> allows it.</summary>
    public const string IdleAction = "idle";

    internal const int DefaultAgeCap = 15;

    private readonly string[] states;
    private readonly Dictionary<string, int> stateIndex;
    private readonly Dictionary<string, int> actionIndex;

    internal Scenario(
        string[] states,
        Transition[][] rows,
        Sensor[] sensors,
        Fraction success,
        int initial = 0,
        int ageCap = DefaultAgeCap,
        bool idle = false,
        int delay = 1,
        Penalty? penalty = null
    )
    {
        RequireSize(states.Length, sensors.Length, ageCap);
        RequireSuccess(success);
        if (Array.Find(sensors, sensor => sensor.Likelihoods.Length != states.Length) is { } misfit)
        {
            throw new InputException(
                $"sensor {Names.Quote(misfit.Name)} has {Numbers.Count(misfit.Likelihoods.Length, "reading")}, "
                    + $"but needs one for each of {Numbers.Count(states.Length, "state")}"
            );
        }

        if (delay is not (0 or 1))
        {
            throw new InputException($"the delay must be 0 or 1 slots, not {delay}; longer delays are not supported");
        }

        if (penalty?.ExactWeights is { } weights && weights.Length != states.Length)
        {
            throw new InputException(
                $"the penalty's weights have {Numbers.Count(weights.Length, "row")}, "
                    + $"but need one for each of {Numbers.Count(states.Length, "state")}"
            );
        }

        if (idle && sensors.Any(sensor => sensor.Name == IdleAction))
        {
            throw new InputException($"a sensor cannot be called \"{IdleAction}\" where idling is allowed; rename it");
        }

        TransitionCount = rows.Sum(row => row.Length);
        Limits.Require(
            TransitionCount * (1.0 + sensors.Sum(sensor => sensor.Likelihoods.Max(row => row.Length))),
            Limits.TransitionsBySensors,
            sensors.Any(sensor => sensor.IsNoisy)
                ? "non-zero transitions × (sensors + 1), with a noisy sensor counted once for each reading of a state"
                : "non-zero transitions × (sensors + 1)",
            "use fewer states or sensors"
        );
        this.states = states;
        stateIndex = Names.Index(states, "state");
        Actions = idle
            ? [.. sensors, new Sensor(IdleAction, [.. states.Select(_ => "nothing")], Fraction.Zero, Fraction.Zero)]
            : sensors;
        actionIndex = Names.Index(Actions.Select(action => action.Name), "sensor");
        States = states.AsReadOnly();
        Sensors = sensors.AsReadOnly();
        Rows = rows;
        ExactSuccess = success;
        InitialIndex = initial;
        AgeCap = ageCap;
        Idle = idle;
        Delay = delay;
        Penalty = penalty is { ExactAge: null, ExactWeights: null } ? null : penalty;
    }

    /// <summary>The paper's first scenario: five states and three sensors, with ρ = 0.8 and cap 15.</summary>
    public static Scenario FireFreeze => BuiltInScenarios.FireFreeze();

    /// <summary>The states' names. Their order breaks ties and orders the rows of a belief.</summary>
    public IReadOnlyList<string> States { get; }

    /// <summary>The sensors. Their order breaks ties.</summary>
    public IReadOnlyList<Sensor> Sensors { get; }

    /// <summary>ρ, the probability that a reading arrives, for sensors that have none of their own.</summary>
    public double Success => Numbers.ToDouble(ExactSuccess);

    /// <summary>The state at slot 0, which the monitor knows.</summary>
    public string Initial => States[InitialIndex];

    /// <summary>The age at which AoII stops growing.</summary>
    public int AgeCap { get; }

    /// <summary>Whether the monitor may pull no sensor in a slot.</summary>
    public bool Idle { get; }

    /// <summary>
    /// The slots from the state that a sensor reads to the reading's arrival. It is 1, as in the paper, or 0.
    /// </summary>
    public int Delay { get; }

    /// <summary>The cost of a slot, or null where it is the plain AoII.</summary>
    public Penalty? Penalty { get; }

    /// <summary>The transition matrix in sparse form: for each state, its non-zero entries in order.</summary>
    internal Transition[][] Rows { get; }

    internal int TransitionCount { get; }

    /// <summary>
    /// What the monitor can do in a slot: pull one of the sensors or, if allowed, idle. Idling comes last, and is
    /// modelled as a free sensor whose reading never arrives, so that it needs no special case.
    /// </summary>
    internal Sensor[] Actions { get; }

    internal Fraction ExactSuccess { get; }

    internal int InitialIndex { get; }

    /// <summary>Whether some sensor has a price, or the monitor may idle.</summary>
    internal bool IsPriced => Idle || Sensors.Any(sensor => !sensor.ExactPrice.IsZero);

    /// <summary>
    /// How many numbers a certificate keeps for each state. docs/certificates.md explains these layers.
    /// </summary>
    internal int Layers => Penalty?.Age?.Count ?? 2;

    internal bool IsNoisy => Sensors.Any(sensor => sensor.IsNoisy);

    /// <summary>The paper's random walk, with sensors x and y, ρ = 0.8 and cap 15.</summary>
    /// <exception cref="InputException">A side is below 1, or the grid is past the limit on states.</exception>
    public static Scenario Grid(int width, int height) => BuiltInScenarios.Grid(width, height);

    /// <summary>Builds a scenario by the rules of its file. A double stands for the decimal it prints as.</summary>
    /// <param name="states">The states' names.</param>
    /// <param name="transitions">One row for each state, summing to 1.</param>
    /// <param name="sensors">At least one sensor.</param>
    /// <param name="success">ρ, from 0 to 1.</param>
    /// <param name="initial">The state at slot 0, or null for the first.</param>
    /// <param name="ageCap">The age at which AoII stops growing, at least 1.</param>
    /// <param name="idle">Whether the monitor may pull no sensor.</param>
    /// <exception cref="InputException">The parts do not make a scenario.</exception>
    public static Scenario Create(
        IEnumerable<string> states,
        double[][] transitions,
        IEnumerable<Sensor> sensors,
        double success = 1,
        string? initial = null,
        int ageCap = DefaultAgeCap,
        bool idle = false
    )
    {
        string[] names = [.. states];
        if (transitions.Length != names.Length || transitions.Any(row => row.Length != names.Length))
        {
            throw new InputException(
                $"the transition matrix must be {names.Length} by {names.Length}, one row and column for each state"
            );
        }

        Transition[][] rows = Transition.Stochastic(
            [.. transitions.Select(row => row.Select((p, to) => (to, Numbers.ToExact(p))).ToArray())],
            names,
            null
        );
        int start = initial is null ? 0 : Array.IndexOf(names, initial);
        return start >= 0
            ? new Scenario(names, rows, [.. sensors], Numbers.ToExact(success), start, ageCap, idle)
            : throw Names.Unknown("initial state", initial!, names);
    }

    /// <summary>Loads <c>fire-freeze</c>, <c>grid:XxY</c> or a scenario file.</summary>
    /// <param name="nameOrPath">A built-in name, a path, or "-" for standard input.</param>
    /// <param name="note">Called with a message for each correction, such as a rescaled row.</param>
    /// <exception cref="InputException">The file cannot be read or is no valid scenario.</exception>
    public static Scenario Load(string nameOrPath, Action<string>? note = null) =>
        BuiltInScenarios.Find(nameOrPath) ?? ScenarioReader.Load(nameOrPath, note);

    /// <summary>Reads the text of a scenario file.</summary>
    /// <exception cref="InputException">The text is no valid scenario.</exception>
    public static Scenario Parse(string json)
    {
        using TextInput input = TextInput.FromText(json, "scenario");
        return ScenarioReader.Read(input, null);
    }

    /// <summary>The transition matrix as a new dense array, indexed [from][to].</summary>
    public double[][] GetTransitions() => Array.ConvertAll(Rows, row =>
        {
            double[] dense = new double[Rows.Length];
            Array.ForEach(row, entry => dense[entry.To] = entry.Probability);
            return dense;
        });

    /// <summary>This scenario with another ρ. Sensors with a channel of their own keep it.</summary>
    public Scenario WithSuccess(double success) => WithExactSuccess(Numbers.ToExact(success));

    /// <summary>This scenario with another cap on the age.</summary>
    public Scenario WithAgeCap(int ageCap) => With(ExactSuccess, ageCap, Delay, Penalty);

    /// <summary>This scenario with a delay of 0 or 1 slots between the state read and the reading's arrival.</summary>
    /// <exception cref="InputException">The delay is any other.</exception>
    public Scenario WithDelay(int delay) => With(ExactSuccess, AgeCap, delay, Penalty);

    /// <summary>This scenario with another cost for a slot, or with the plain AoII for null.</summary>
    /// <exception cref="InputException">The weights are for another number of states.</exception>
    public Scenario WithPenalty(Penalty? penalty) => With(ExactSuccess, AgeCap, Delay, penalty);

    /// <summary>The text of a scenario file, with every default spelled out.</summary>
    public string ToJson() => Limits.Readable(ScenarioWriter.Indented(this), "the scenario file");

    internal static void RequireSuccess(Fraction success)
    {
        if (success < 0 || success > 1)
        {
            throw new InputException(
                $"success must be a probability from 0 to 1, not {Numbers.Shortest(Numbers.ToDouble(success))}"
            );
        }
    }

    internal static void RequireSize(int states, int sensors, int ageCap)
    {
        if (states < 1 || sensors < 1 || ageCap < 1)
        {
            throw new InputException(
                ageCap < 1
                    ? $"the age cap must be at least 1, not {ageCap}"
                    : "a scenario needs at least one state and one sensor"
            );
        }

        Limits.RequireStates(states);
        Limits.Require(sensors, Limits.Sensors, "sensors", "use fewer sensors");
        Limits.Require(ageCap, Limits.AgeCap, "age cap", "lower it");
        Limits.Require(states * (ageCap + 1.0), Limits.BeliefCells, "states × (age cap + 1)", "lower the cap");
    }

    internal Scenario WithExactSuccess(Fraction success) => With(success, AgeCap, Delay, Penalty);

    /// <summary>This scenario with other sensors or prices, and with or without idling.</summary>
    internal Scenario WithActions(Sensor[] sensors, bool idle) =>
        new(states, Rows, sensors, ExactSuccess, InitialIndex, AgeCap, idle, Delay, Penalty);

    /// <summary>The probability that an action's reading arrives: its own, or else the scenario's.</summary>
    internal Fraction SuccessOf(Sensor action) => action.ExactSuccess ?? ExactSuccess;

    internal Scenario WithRows(Transition[][] rows) =>
        new(states, rows, [.. Sensors], ExactSuccess, InitialIndex, AgeCap, Idle, Delay, Penalty);

    private Scenario With(Fraction success, int ageCap, int delay, Penalty? penalty) =>
        new(states, Rows, [.. Sensors], success, InitialIndex, ageCap, Idle, delay, penalty);
}
