namespace AoiiVerified.Conformance

open AoiiVerified.Formats
open AoiiVerified.Conformance.Differences

/// Where the judge stands between two slots.
type internal JudgeState = {
    /// The specification's belief. There are several only while the answers leave open how a tie was broken.
    Beliefs: Reference list
    /// The states that the history allows.
    Possible: int[]
    Truth: SimulatedTruth.Known
    /// The node of a claimed baseline or controller.
    Node: int option
    ExactBudget: float
}

/// What the judge made of one slot.
type internal Judgement = {
    Slot: Slot
    Before: JudgeState
    /// The belief that the slot was judged from, and the one that the accepted estimate led to, if the pull can happen.
    Accepted: (Reference * Reference) option
    /// Whether the answers alone leave just one belief.
    IsCertain: bool
    /// The first difference in each answer. After any, the trace cannot be judged further.
    Differences: Difference list
    /// The keys that were checked, with those of `CountKeys`.
    Counted: string list
    After: JudgeState
}

/// What is counted for each slot, beside the keys that were checked in it.
module internal CountKeys =
    let slots = "slots"
    let exact = "exact"

    /// Slots with a depth, which may have action values and a choice.
    let withDepth = "with depth"

    /// Slots under a claim of a policy that has a right choice.
    let claimed = "claimed"

    /// Slots with a choice but no depth to check it at.
    let choiceWithoutDepth = "choice without depth"
