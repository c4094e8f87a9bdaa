namespace AoiiVerified.Conformance

open AoiiVerified.Formats
open AoiiVerified.Spec
open AoiiVerified.Spec.General

/// What the sampling tests need to know of one slot.
type internal SlotDraws = {
    IsFirst: bool
    Pull: Pull
    /// The true state of the previous slot, if it is known.
    Before: int option
    /// The true state of this slot, if it is known.
    Now: int option
    /// The monitor's belief before the slot, if the reading is to be tested against it.
    Monitor: Reference option
} with

    /// The draws of a slot that the judge has accepted.
    static member Of(judgement: Judgement, withMonitor: bool) : SlotDraws = {
        IsFirst = judgement.Slot.T = 1L
        Pull = judgement.Slot.Pull
        Before = judgement.Before.Truth.State
        Now = judgement.After.Truth.State
        Monitor = if withMonitor then Option.map fst judgement.Accepted else None
    }

module internal Arrival =
    /// Each reading's probability under a belief, given that a pull of this action was not erased.
    let law (problem: GeneralProblem<float>) (before: Reference) (action: int) : (int * float) list = [
        for observation, chance in Step.outcomes problem before.Known action do
            if observation <> Erased then
                (Translate.pull action observation).Reading, chance / problem.Actions[action].Success
    ]
