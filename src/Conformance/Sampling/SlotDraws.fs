namespace AoiiVerified.Conformance

open AoiiVerified.Formats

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
