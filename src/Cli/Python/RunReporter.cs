namespace AoiiVerified.Cli;

/// <summary>
/// Tells Python the state of some runs of one scenario, and answers its questions about their beliefs.
/// </summary>
internal sealed class RunReporter
{
    // Up to this many probabilities in all, π and m go with every state. Past it, Python asks when it needs them.
    private const int MostProbabilitiesUnasked = 256;

    // Model takes the first action within this distance of the best. See docs/model.md.
    private const double TieTolerance = 1e-9;

    private readonly Pipe pipe;
    private readonly Scenario scenario;
    private readonly BeliefView[] beliefs;
    private readonly double[] costs;
    private readonly int[] estimates;
    private readonly int[] actions;
    private readonly int[] readings;
    private readonly int[] asked;

    /// <summary>
    /// Sends <see cref="Message.Start"/>. <paramref name="policy"/> is the number of the Python policy that these runs
    /// follow, or −1 if Python drives them.
    /// </summary>
    public RunReporter(Pipe pipe, Scenario scenario, int count, int policy = -1)
    {
        (this.pipe, this.scenario, beliefs, costs) = (pipe, scenario, new BeliefView[count], new double[count]);
        (estimates, actions, readings, asked) = (new int[count], new int[count], new int[count], new int[count]);
        pipe.Send(
            Message.Start,
            JsonText.OneLine(json =>
                json.WriteObject(() =>
                {
                    json.WriteNumber("policy", policy);
                    json.WriteNumber("runs", count);
                    json.WriteString("scenario", scenario.ToJson());
                    json.Key("readings")
                        .WriteArray(scenario.Actions, action =>
                            json.WriteArray(action.Readings, json.WriteStringValue)
                        );
                })
            )
        );
    }

    /// <summary>
    /// Notes one run's state, for the next <see cref="Send"/>. A null pull means that there was none yet.
    /// </summary>
    public void Set(int run, BeliefView belief, Pull? last, bool isAsked = true)
    {
        (beliefs[run], costs[run], asked[run]) = (belief, belief.ExpectedAoii, isAsked ? 1 : 0);
        estimates[run] = scenario.IndexOfState(belief.Estimate);
        (actions[run], readings[run]) = last ?? new Pull(-1, Pull.Erased);
    }

    /// <summary>
    /// Sends the slot as a 64-bit integer, and then arrays over the runs: the expected costs, the estimates, the last
    /// actions, their readings, and who is asked. The beliefs follow if they are small, or if
    /// <paramref name="rewards"/> are given, which then come last.
    /// </summary>
    public void Send(Message kind, long slot, double[]? rewards = null)
    {
        pipe.Begin(kind);
        pipe.Add(slot);
        pipe.Add<double>(costs);
        pipe.Add<int>(estimates);
        pipe.Add<int>(actions);
        pipe.Add<int>(readings);
        pipe.Add<int>(asked);
        if (rewards is not null || beliefs.Length * scenario.States.Count <= MostProbabilitiesUnasked)
        {
            AddBeliefs();
            pipe.Add<double>(rewards);
        }

        pipe.Send();
    }

    /// <summary>Answers questions about the beliefs until another message comes, and gives its kind.</summary>
    public Message? Receive() => pipe.AnswerQuestions(AddBeliefs, Message.ActionValues, AddActionValues);

    private void AddBeliefs()
    {
        foreach (BeliefView belief in beliefs)
        {
            pipe.Add(belief.StateProbabilities);
            pipe.Add(belief.AgeMoments);
        }
    }

    /// <summary>
    /// Values that tie with the least are made equal to it. Otherwise rounding would decide a tie in the user's argmin,
    /// where MPC takes the first action.
    /// </summary>
    private void AddActionValues(int depth)
    {
        foreach (BeliefView belief in beliefs)
        {
            ReadOnlySpan<double> values = belief.ActionValues(depth);
            double least = System.Numerics.Tensors.TensorPrimitives.Min(values);
            foreach (double value in values)
            {
                pipe.Add(value <= least + TieTolerance ? least : value);
            }
        }
    }
}
