/// Recognises a log whose numbers are right, but in which some columns are one slot early or late. It shifts those
/// columns back and judges the slots again.
module internal AoiiVerified.Conformance.ShiftedColumns

open System
open AoiiVerified.Formats
open AoiiVerified.Conformance.KnownMistakes

/// A shift is believed only if it makes at least this many slots right, counting from the first wrong one.
let private leastSlots = 3

/// The sets of columns that a program is likely to write at the same point in its loop, and so to shift together.
let private groups: string list list = [
    [ "belief" ]
    [ "estimate" ]
    [ "expectedAoii" ]
    [ "belief"; "expectedAoii" ]
    [ "belief"; "estimate" ]
    [ "estimate"; "expectedAoii" ]
    [ "belief"; "estimate"; "expectedAoii" ]
    [ "belief"; "estimate"; "expectedAoii"; "state"; "aoii" ]
    [ "observationProbability" ]
    [ "actionValues" ]
    [ "choice" ]
    [ "actionValues"; "choice" ]
    [ "state" ]
    [ "aoii" ]
    [ "state"; "aoii" ]
    [ "sensor" ]
    [ "sensor"; "actionValues"; "choice" ]
    [ "observation" ]
]

let private isGiven (slot: Slot) (key: string) : bool =
    match key with
    | "belief" -> not (isNull slot.Answers.Belief)
    | "estimate" -> not (isNull slot.Answers.Estimate)
    | "expectedAoii" -> slot.Answers.ExpectedAoii.HasValue
    | "observationProbability" -> slot.Answers.ObservationProbability.HasValue
    | "actionValues" -> not (isNull slot.Answers.ActionValues)
    | "choice" -> not (isNull slot.Answers.Choice)
    | "state" -> slot.State.HasValue
    | "aoii" -> slot.Aoii.HasValue
    | _ -> true

/// The slot `own`, with the columns in `keys` taken from `other`. None if its sensor then has no such reading.
let private mix (scenario: Scenario) (keys: string list) (own: Slot) (other: Slot) : Slot option =
    let from key =
        if List.contains key keys then other else own

    let action, seen = (from "sensor").Pull.Action, (from "observation").Pull
    let readings = scenario.Actions[action].Readings

    // A file gives a reading by name or by index. If this sensor has no reading of that name, the index is kept.
    let reading =
        match scenario.ObservationOf seen with
        | NonNull name when Array.contains name readings -> Array.IndexOf(readings, name)
        | _ -> seen.Reading

    let answers =
        Answers(
            Belief = (from "belief").Answers.Belief,
            Estimate = (from "estimate").Answers.Estimate,
            ExpectedAoii = (from "expectedAoii").Answers.ExpectedAoii,
            ObservationProbability = (from "observationProbability").Answers.ObservationProbability,
            ActionValues = (from "actionValues").Answers.ActionValues,
            Choice = (from "choice").Answers.Choice
        )

    if reading < readings.Length then
        Some(Slot(own.T, Pull(action, reading), answers, (from "state").State, (from "aoii").Aoii, own.Line))
    else
        None

/// Whether the slots are right once the columns of each are taken from the row `offset` further on.
let private mends (evidence: Evidence) (keys: string list) (offset: int) : bool =
    let scenario = evidence.Header.Scenario
    let rows = List.ofArray evidence.Slots

    let passes (others: Slot list) =
        let next (state: JudgeState option) (own, other) =
            (state, mix scenario keys own other)
            ||> Option.map2 (fun before slot -> evidence.Judge.Next(before, slot))
            |> Option.filter _.Differences.IsEmpty
            |> Option.map _.After

        try
            Seq.zip rows others
            |> Seq.fold next (Some { evidence.Start with ExactBudget = 0.0 })
            |> Option.isSome
        with :? InputException ->
            false

    // Shifting the pulls down needs the row before the first, which is not in the evidence. Every possible pull is
    // tried.
    let firstPulls =
        if List.contains "sensor" keys || List.contains "observation" keys then
            PossibleStates.pulls scenario evidence.Start.Possible
        else
            [ rows.Head.Pull ]

    // If changing the wrong slot alone is enough, it may be an isolated error, so no shift is reported.
    let isNeeded (others: Slot list) =
        passes others && not (passes (List.updateAt evidence.Failing others[evidence.Failing] rows))

    rows.Length - max 0 offset - evidence.Failing >= leastSlots
    && if offset > 0 then
           isNeeded rows.Tail
       else
           firstPulls |> List.exists (fun pull -> isNeeded (Slot(0L, pull, Answers()) :: rows))

/// The shifts, of as few columns as possible, that correct all the evidence that has enough slots to test them.
let diagnose (evidence: Evidence list) : Mistake list =
    let telling =
        evidence |> List.filter (fun one -> one.Slots.Length - one.Failing > leastSlots) |> List.truncate 6

    let candidates =
        match telling with
        | [] -> []
        | first :: _ -> groups |> List.map (List.filter (isGiven first.FailingSlot)) |> List.distinct

    let mending =
        List.allPairs (List.except [ [] ] candidates) [ 1; -1 ]
        |> List.filter (fun (keys, offset) -> telling |> List.forall (fun one -> mends one keys offset))

    [
        for keys, offset in mending do
            if mending |> List.forall (fun (others, _) -> others.Length >= keys.Length) then
                if offset > 0 && (List.contains "belief" keys || List.contains "expectedAoii" keys) then
                    beforeUpdate keys
                else
                    oneSlotOff keys (offset > 0)
    ]
