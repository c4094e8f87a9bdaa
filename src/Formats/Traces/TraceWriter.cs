using Fractions;

namespace AoiiVerified.Formats;

/// <summary>Writes one aoii-trace/1, starting with its header.</summary>
internal sealed class TraceWriter
{
    private readonly TextWriter output;
    private readonly Scenario scenario;
    private long slots;
    private long? aoii = 0;

    public TraceWriter(TextWriter output, TraceHeader header, bool exact)
    {
        this.output = output;
        scenario = header.Scenario;
        string id = header.Id is null ? "" : $", \"id\": {Json.Quote(header.Id)}";
        string policy = header.Policy is null ? "" : $", \"policy\": {Json.Quote(header.Policy.ToString())}";
        Write(
            $"{{\"format\": \"{TraceHeader.Format}\"{id}, \"scenario\": {ScenarioWriter.OneLine(scenario, exact)}, "
                + $"\"estimator\": \"{EstimatorNames.Of(header.Estimator)}\", \"depth\": {header.Depth}{policy}}}"
        );
    }

    public void WriteQuestion(Pull pull) => Write($"{{{Question(pull)}}}");

    /// <summary>Writes the next slot. With the true state, it adds the AoII that the estimates have led to.</summary>
    public void WriteSlot(Pull pull, Solution<double> solution, int? state) =>
        WriteSlot(pull, solution, state, Numbers.Shortest);

    public void WriteExactSlot<T>(Pull pull, Solution<T> solution, int? state, Func<T, Fraction> fraction) =>
        WriteSlot(pull, solution, state, number =>
        {
            Fraction value = fraction(number);
            double digits = Math.Max(value.Numerator.GetBitLength(), value.Denominator.GetBitLength()) * Math.Log10(2);
            Limits.Require(
                Math.Ceiling(digits),
                Limits.AnswerDigits,
                $"digits of an exact fraction in slot {slots}",
                "use fewer slots, or leave out --exact"
            );
            return ScenarioWriter.Exact(value);
        });

    private void WriteSlot<T>(Pull pull, Solution<T> solution, int? state, Func<T, string> number)
    {
        List<string> members =
        [
            Question(pull),
            $"\"observationProbability\": {number(solution.ObservationProbability)}",
        ];
        if (solution.ActionValues.Length > 0)
        {
            IEnumerable<string> values = scenario.Actions.Zip(solution.ActionValues, (action, value) =>
                $"{Json.Quote(action.Name)}: {number(value)}"
            );
            members.Add($"\"actionValues\": {{{string.Join(", ", values)}}}");
        }

        members.Add($"\"estimate\": {Json.Quote(scenario.States[solution.Estimate])}");
        members.Add($"\"expectedAoii\": {number(solution.ExpectedAoii)}");
        members.Add($"\"belief\": {Json.Array(solution.Belief.Select(row => Json.Array(row.Select(number))))}");
        aoii =
            state is null ? null
            : state == solution.Estimate ? 0
            : aoii + 1;
        if (state is { } truth)
        {
            members.Add($"\"state\": {Json.Quote(scenario.States[truth])}");
        }

        if (aoii is { } age)
        {
            members.Add($"\"aoii\": {Math.Min(age, scenario.AgeCap)}");
        }

        Write($"{{{string.Join(", ", members)}}}");
    }

    private string Question(Pull pull) =>
        $"\"t\": {++slots}, \"sensor\": {Json.Quote(scenario.Actions[pull.Action].Name)}, "
        + $"\"observation\": {(scenario.ObservationOf(pull) is { } reading ? Json.Quote(reading) : "null")}";

    private void Write(string line)
    {
        output.Write(Limits.Readable(line, "a line of the trace"));
        output.Write('\n');
    }
}
