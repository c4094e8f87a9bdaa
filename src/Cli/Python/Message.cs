namespace AoiiVerified.Cli;

/// <summary>
/// The kinds of message on a <see cref="Pipe"/>. The package's _pipe.py has the same list. States, actions and readings
/// go by position, as 32-bit integers.
/// </summary>
internal enum Message
{
    /// <summary>
    /// From Python, first of all. JSON with the protocol's version, the user's policies, and whether any more messages
    /// will pass. If none will, the pipe serves only to end the tool, by closing.
    /// </summary>
    Hello,

    /// <summary>
    /// From the tool while it is busy. It is empty, and lets each side notice that the other has gone.
    /// </summary>
    Heartbeat,

    /// <summary>From the tool. JSON that describes the runs which follow.</summary>
    Start,

    /// <summary>
    /// From the tool, with the runs' state, to ask for actions. From Python, empty, to ask a monitor.
    /// </summary>
    Choose,

    /// <summary>From the tool, with the runs' state, to ask for estimates.</summary>
    Estimate,

    /// <summary>The reply to either of those, with a position for each run.</summary>
    Answer,

    /// <summary>From Python, empty. The tool replies in kind, with π and m for each run.</summary>
    Beliefs,

    /// <summary>From Python, with a depth. The tool replies in kind, with each run's action values.</summary>
    ActionValues,

    /// <summary>
    /// From Python, with a seed for each environment, or −1 to leave it as it is. The reply is <see cref="State"/>.
    /// </summary>
    Reset,

    /// <summary>
    /// From Python: an action or −1 for each environment, as for <see cref="Reset"/>, or a monitor's action and
    /// reading. The reply is <see cref="State"/>.
    /// </summary>
    Step,

    /// <summary>From the tool, with the runs' state. See <see cref="RunReporter"/>.</summary>
    State,

    /// <summary>From the tool, with the reason why it could not do as asked. Nothing has changed.</summary>
    Refused,

    /// <summary>
    /// From the tool, before each run of a fleet. JSON with the policy's number, a seed and the fleet.
    /// </summary>
    StartFleet,

    /// <summary>
    /// From the tool, to ask for a fleet's scores: the slot, and then arrays over the sources of the slots since a
    /// delivery, the expected costs and the estimates. The answer is doubles.
    /// </summary>
    Score,

    /// <summary>From Python, with a depth. The tool replies in kind, with the gain of pulling each source.</summary>
    Gains,
}
