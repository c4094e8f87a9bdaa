namespace AoiiVerified.Conformance

open AoiiVerified.Formats
open AoiiVerified.Conformance.Differences

/// What the judge carries from one slot to the next.
type internal JudgeState = {
    /// The specification's belief. There are several only while the answers do not show how a tie was broken.
    Beliefs: Reference list
    /// The states that the history allows.
    Possible: int[]
    /// The simulator's true state and AoII.
    Truth: SimulatedTruth.Known
    /// The node of a claimed baseline or controller.
    Node: int option
    /// The slots so far in which a sensor was pulled.
    Pulls: int64
    /// How much exact arithmetic is left, in the units of JudgeSettings.ExactBudget.
    ExactBudget: float
}

/// The result of judging one slot.
type internal Judgement = {
    Slot: Slot
    Before: JudgeState
    /// The reference before the slot, and after it under the estimate that best fits the answers. None if the
    /// observation is impossible.
    Accepted: (Reference * Reference) option
    /// The probability of the observation, under the belief before the slot.
    Chance: float
    /// Whether the monitor's answers determine its belief, without help from the logged true state.
    IsCertain: bool
    /// The first difference in each answer. After any, the trace cannot be judged further.
    Differences: Difference list
    /// The keys of the answers that were checked, and the `CountKeys` that apply to this slot.
    Counted: string list
    After: JudgeState
}

/// A report counts the slots in which each answer was checked. These further keys share that table of counts.
module internal CountKeys =
    /// Every slot that was judged.
    let slots = "slots"
    /// Slots that were computed in fractions.
    let exact = "exact"

    /// Slots whose header has a look-ahead depth, so that they may have action values and a choice.
    let withDepth = "with depth"

    /// Slots whose header claims a policy other than random, so that there is a right sensor to pull.
    let claimed = "claimed"

    /// Slots that claim RL-MPC, which is checked with its network.
    let learned = "learned"

    /// Slots that claim a look-ahead under a budget, which cannot be checked without its Lagrange multipliers.
    let surcharged = "surcharged"

    /// Slots in which a sensor was pulled.
    let pulls = "pulls"

    /// Slots with a choice but no depth to check it at.
    let choiceWithoutDepth = "choice without depth"
