using System.Text.Json;

namespace AoiiVerified.Cli;

/// <summary>A user's Python policy. Each question about a batch of runs is one message, and so is its answer.</summary>
internal sealed class PythonScheduler(Pipe pipe, int number) : IBatchScheduler
{
    private RunReporter? reporter;

    /// <summary>The policy that an item of <see cref="Message.Hello"/> describes.</summary>
    public static Policy PolicyOf(Pipe pipe, int number, JsonElement description) =>
        Policy.CreateBatched(
            description.GetProperty("name").GetString()!,
            () => new PythonScheduler(pipe, number),
            description.GetProperty("estimates").GetBoolean(),
            description.GetProperty("paced").GetBoolean()
        );

    public void NextSensors(IReadOnlyList<BatchedRun> runs, Span<string> sensors)
    {
        ReadOnlySpan<int> answers = Ask(Message.Choose, runs, runs[^1].Belief.Slot);
        Sensor[] actions = runs[0].Belief.Scenario.Actions;
        for (int run = 0; run < sensors.Length; run++)
        {
            sensors[run] = actions[answers[run]].Name;
        }
    }

    public void NextEstimates(IReadOnlyList<BatchedRun> runs, Span<string> estimates)
    {
        ReadOnlySpan<int> answers = Ask(Message.Estimate, runs, runs[^1].Belief.Slot + 1);
        IReadOnlyList<string> states = runs[0].Belief.Scenario.States;
        for (int run = 0; run < estimates.Length; run++)
        {
            estimates[run] = states[answers[run]];
        }
    }

    /// <summary>The package has checked the user's answers, and has put 0 for each run that was not asked.</summary>
    private ReadOnlySpan<int> Ask(Message question, IReadOnlyList<BatchedRun> runs, long slot)
    {
        Scenario scenario = runs[0].Belief.Scenario;
        reporter ??= new RunReporter(pipe, scenario, runs.Count, number);
        for (int position = 0; position < runs.Count; position++)
        {
            BatchedRun run = runs[position];
            Pull? last = run.LastSensor is { } sensor ? scenario.FindPull(sensor, run.LastObservation) : null;
            reporter.Set(position, run.Belief, last, run.IsAsked);
        }

        reporter.Send(question, slot);
        reporter.Receive();
        return pipe.Answer;
    }
}
