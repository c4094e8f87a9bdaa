/// What a budget R, the share of the slots in which a policy may pull, demands of a trace.
module internal AoiiVerified.Conformance.BudgetRules

open AoiiVerified.Formats
open AoiiVerified.Spec.General

let share (header: TraceHeader) : float option =
    Option.ofNullable header.Budget |> Option.map Numbers.ToDouble

/// The actions that a deterministic baseline may take, given the sensor whose turn it is and the pulls before the slot.
/// It pulls if pulls + 1 ≤ R · t. Where the two sides are equal, rounding may make a right program idle instead.
let paced (rule: Rule) (share: float) (slot: int64) (pulls: int64) (sensor: int, idle: int) : int list =
    let allows (rounding: float) =
        Budget.allowsPull (share * (1.0 + rounding)) (int slot) (int pulls)

    if not (allows 1e-14) then [ idle ]
    elif rule.Strict || allows -1e-14 then [ sensor ]
    else [ sensor; idle ]

/// A trace's pulls, and what its budget allows.
type Spending = {
    Share: float
    Slots: int64
    Pulls: int64
} with

    member this.Allowed: float = this.Share * float this.Slots

    /// The pulls above R · T that are still accepted. A policy may meet its budget only on average, so this is six
    /// standard deviations of the random policy's count, plus 1% and 10 pulls.
    member this.Slack: float =
        floor (6.0 * sqrt (this.Allowed * (1.0 - this.Share)) + 0.01 * this.Allowed + 10.0)

    member this.IsOver: bool = float this.Pulls > this.Allowed + this.Slack

    /// The same for the sum of many traces. Each may overspend in its first slots, and 16 may share a seed.
    member this.IsFarOver(traces: int) : bool =
        float this.Pulls > this.Allowed + 4.0 * this.Slack + 10.0 * float traces

    member this.Description: string =
        $"""pulled in {Numbers.Count(float this.Pulls)} of {Numbers.Count(this.Slots, "slot")}, where """
        + $"{Numbers.Shortest this.Share} allows {Numbers.Count this.Allowed} and a slack of {Numbers.Count this.Slack}"

/// For each budget that its traces exceed in sum, their number and that sum.
let overspentInSum (traces: Spending list) : (int * Spending) list = [
    for share, own in List.groupBy _.Share traces do
        let total = { Share = share; Slots = List.sumBy _.Slots own; Pulls = List.sumBy _.Pulls own }

        if total.IsOver then
            own.Length, total
]
