using System.Globalization;

namespace AoiiVerified.Model;

/// <summary>
/// Writes a scenario as an ordinary POMDP in Cassandra's text format, which general POMDP solvers read.
/// </summary>
/// <remarks>
/// A POMDP action is a pair: an estimate, and the sensor that will read the next state. A POMDP state is a source state
/// and an age. With a delay of 1, the age is that of the same slot, and the estimate is of the next state. With zero
/// delay, the age is that of the slot before, and the estimate is of the present state.
/// </remarks>
public sealed class PomdpExport
{
    private const long MostLines = 50_000_000;

    private readonly Scenario scenario;
    private readonly Objective objective;
    private readonly double discount;

    /// <summary>Checks that the POMDP can be written.</summary>
    /// <exception cref="InputException">The discount is not above 0 and at most 1, or the file is too long.</exception>
    public PomdpExport(Scenario scenario, double discount)
    {
        if (discount is not (> 0 and <= 1))
        {
            throw new InputException($"the discount must be above 0 and at most 1, not {Numbers.Shortest(discount)}");
        }

        double states = scenario.States.Count;
        double linesOfAGuessAndAge = scenario.Actions.Sum(action =>
            scenario.TransitionCount + (2 * states) + action.Likelihoods.Sum(readings => readings.Length)
        );
        double lines = states * (scenario.AgeCap + 1) * linesOfAGuessAndAge;
        Limits.Require(lines, MostLines, "lines in the POMDP", "use fewer states or a lower --age-cap");
        (this.scenario, this.discount) = (scenario, discount);
        objective = new Objective(scenario, Estimator.Map, uncapped: false);
    }

    private IEnumerable<(int State, int Age)> States =>
        from state in Enumerable.Range(0, scenario.States.Count)
        from age in Enumerable.Range(0, scenario.AgeCap + 1)
        select (state, age);

    private IEnumerable<(int Sensor, int Guess)> Actions =>
        from sensor in Enumerable.Range(0, scenario.Actions.Length)
        from guess in Enumerable.Range(0, scenario.States.Count)
        select (sensor, guess);

    /// <summary>Writes the file.</summary>
    public void Write(TextWriter output)
    {
        WriteLegend(output);
        output.WriteLine($"discount: {Plain(discount)}");
        output.WriteLine("values: reward");
        output.WriteLine($"states: {string.Join(' ', States.Select(Name))}");
        output.WriteLine($"actions: {string.Join(' ', Actions.Select(ActionName))}");
        IEnumerable<int> readings = Enumerable.Range(1, scenario.Sensors.Max(sensor => sensor.Readings.Length));
        output.WriteLine($"observations: erased {string.Join(' ', readings.Select(k => $"o{k}"))}");
        IEnumerable<string> start = States.Select(state => Plain(state == (scenario.InitialIndex, 0) ? 1 : 0));
        output.WriteLine($"start: {string.Join(' ', start)}");
        foreach ((int Sensor, int Guess) action in Actions)
        {
            output.WriteLine();
            foreach ((int State, int Age) state in States)
            {
                WriteEntries(output, action, state);
            }
        }
    }

    private static string Name((int State, int Age) state) => $"s{state.State + 1}_age{state.Age}";

    private static string ActionName((int Sensor, int Guess) action) =>
        $"pull{action.Sensor + 1}_guess{action.Guess + 1}";

    // Writes a double in full precision but with no exponent, because some POMDP readers do not accept one.
    private static string Plain(double value)
    {
        string[] parts = Numbers.Shortest(value).Split('e');
        return parts.Length == 1
            ? parts[0] + (parts[0].Contains('.') ? "" : ".0")
            : Numbers.Fixed(value, Math.Max(1, 17 - int.Parse(parts[1], CultureInfo.InvariantCulture)));
    }

    // Users' names appear only in comments, in ASCII, so they cannot break the syntax.
    private void WriteLegend(TextWriter output)
    {
        static string Ascii(string name) =>
            string.Concat(
                name.Select(letter =>
                    letter is >= ' ' and <= '~' and not (':' or '#') ? $"{letter}" : $"\\u{(int)letter:x4}"
                )
            );
        string cost = scenario.Penalty is null ? "age" : "penalty";
        output.WriteLine($"# Age of incorrect information as a POMDP. The reward is minus ({cost} + price).");
        output.WriteLine(
            scenario.Delay == 0
                ? "# pullK_guessJ guesses that this state is sJ, and has sensor K read the next. Ages are a slot old."
                : "# pullK_guessJ guesses that the next state is sJ, and has sensor K read that next state."
        );
        for (int state = 0; state < scenario.States.Count; state++)
        {
            output.WriteLine($"# s{state + 1} is {Ascii(scenario.States[state])}");
        }

        for (int action = 0; action < scenario.Actions.Length; action++)
        {
            Sensor sensor = scenario.Actions[action];
            IEnumerable<string> readings =
                action < scenario.Sensors.Count
                    ? sensor.Readings.Select((reading, k) => $"; o{k + 1} is {Ascii(reading)}")
                    : [];
            output.WriteLine($"# pull{action + 1} is {Ascii(sensor.Name)}{string.Concat(readings)}");
        }
    }

    private void WriteEntries(TextWriter output, (int Sensor, int Guess) action, (int State, int Age) state)
    {
        Sensor sensor = scenario.Actions[action.Sensor];
        string pair = $"{ActionName(action)} : {Name(state)}";
        double cost = sensor.Price;
        foreach (Transition move in scenario.Rows[state.State])
        {
            int guessed = scenario.Delay == 0 ? state.State : move.To;
            int age = guessed == action.Guess ? 0 : Math.Min(state.Age + 1, scenario.AgeCap);
            cost += move.Probability * objective.SlotCost(guessed, action.Guess, age);
            output.WriteLine($"T: {pair} : {Name((move.To, age))} {Plain(move.Probability)}");
        }

        Fractions.Fraction success = scenario.SuccessOf(sensor);
        foreach (Transition reading in success.IsZero ? [] : sensor.Likelihoods[state.State])
        {
            output.WriteLine($"O: {pair} : o{reading.To + 1} {Plain(Numbers.ToDouble(success * reading.Exact))}");
        }

        if (success < 1)
        {
            output.WriteLine($"O: {pair} : erased {Plain(Numbers.ToDouble(1 - success))}");
        }

        // 0 - cost, unlike -cost, is never a negative zero.
        output.WriteLine($"R: {pair} : * : * {Plain(0 - cost)}");
    }
}
