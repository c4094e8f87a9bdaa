/// Recognises a log whose filter is right, but whose costs are another quantity than the AoII.
module internal AoiiVerified.Conformance.LoggedCosts

open System
open AoiiVerified.Formats
open AoiiVerified.Spec
open AoiiVerified.Conformance.KnownMistakes

let private expected = "expectedAoii"
let private realised = "aoii"
let private values = "actionValues"

let private costIn (slot: Slot) (key: string) : float option =
    Option.ofNullable (if key = realised then slot.Aoii else slot.Answers.ExpectedAoii)

/// A slot with the numbers in some of its columns changed, or left out where the change gives None.
let private changed (keys: string list) (change: string -> float -> float option) (slot: Slot) : Slot =
    let own key (number: float) =
        if List.contains key keys then change key number else Some number

    let cost key =
        costIn slot key |> Option.bind (own key) |> Option.toNullable

    let actionValues: Collections.Generic.IReadOnlyDictionary<string, float> | null =
        match slot.Answers.ActionValues with
        | null -> null
        | given -> readOnlyDict [ for entry in given -> entry.Key, defaultArg (own values entry.Value) nan ]

    let answers =
        Answers(
            Belief = slot.Answers.Belief,
            Estimate = slot.Answers.Estimate,
            ExpectedAoii = cost expected,
            ObservationProbability = slot.Answers.ObservationProbability,
            ActionValues = actionValues,
            Choice = slot.Answers.Choice
        )

    Slot(slot.T, slot.Pull, answers, slot.State, cost realised, slot.Line)

/// The judgement of every slot, if a change to some columns makes them all right.
let private mended (keys: string list) change (evidence: Evidence) : Judgement list option =
    Some(JudgedTrace.edited (changed keys change) evidence)
    |> Option.filter (fun judged -> judged.Length = evidence.Slots.Length)

let private isWeighted (keys: string list) (evidence: Evidence) : bool =
    let unweighted key (cost: float) =
        let own = cost / evidence.Header.Weight
        Some(if key = realised && abs (own - round own) < 1e-6 then round own else own)

    evidence.Header.Weight <> 1.0 && (mended keys unweighted evidence).IsSome

/// Whether some columns hold the age of information: the slots since a delivery, counted from 0 or from 1. Some
/// programs count that age only while the estimate is wrong, and take it for the AoII.
let private isAgeOfInformation (keys: string list) (evidence: Evidence) : bool =
    let fits (judged: Judgement list) ((first, fresh), (cap, ifWrong)) =
        let next (age: float option) (slot: Slot) =
            if slot.Pull.IsErased then
                age |> Option.map (fun own -> min (own + 1.0) cap)
            else
                Some fresh

        // The age is unknown until the first delivery, unless the evidence begins with the trace.
        let ages =
            Seq.scan next (if evidence.Slots[0].T = 1L then Some first else None) evidence.Slots |> Seq.tail

        let wrongness (key: string) (judgement: Judgement) =
            let after = snd judgement.Accepted.Value

            if not ifWrong then
                Some 1.0
            elif key = expected then
                Some(1.0 - (Belief.marginal after.Belief.Value)[after.Estimate])
            else
                judgement.After.Truth.State |> Option.map (fun state -> if state = after.Estimate then 0.0 else 1.0)

        Seq.zip3 evidence.Slots ages judged
        |> Seq.forall (fun (slot, age, judgement) ->
            keys
            |> List.forall (fun key ->
                match costIn slot key, Option.map2 (*) age (wrongness key judgement) with
                | Some actual, Some own -> Rule.within evidence.Judge.Settings.Rule (own, own) actual
                | Some _, None -> slot.T < evidence.FailingSlot.T
                | None, _ -> true))

    let forms =
        List.allPairs [ float evidence.Header.Scenario.AgeCap; infinity ] [ false; true ]
        |> List.allPairs [ 0.0, 0.0; 0.0, 1.0; 1.0, 1.0 ]

    mended keys (fun _ _ -> None) evidence
    |> Option.exists (fun judged -> List.exists (fits judged) forms)

/// Whether the realised age stands still in every idle slot, or in those where the estimate is wrong.
let private waitsWhileIdle (evidence: Evidence) : bool =
    let scenario = evidence.Header.Scenario

    let fits (judged: Judgement list) (resets: bool) =
        let before =
            Seq.append [ Option.map float evidence.Start.Truth.Aoii ] [
                for own in evidence.Slots -> costIn own realised
            ]

        Seq.zip3 evidence.Slots before judged
        |> Seq.forall (fun (slot, age, judgement) ->
            let isIdle = slot.Pull.Action = scenario.Sensors.Count
            let isRight = slot.State = Nullable (snd judgement.Accepted.Value).Estimate

            let due =
                if isRight && (resets || not isIdle) then Some 0.0
                elif isIdle then age
                else age |> Option.map (fun own -> min (own + 1.0) (float scenario.AgeCap))

            slot.State.HasValue && due = costIn slot realised)

    mended [ realised ] (fun _ _ -> None) evidence
    |> Option.exists (fun judged -> List.exists (fits judged) [ true; false ])

/// The mistakes that reproduce all the evidence that has enough slots to test them.
let diagnose (evidence: Evidence list) : Mistake list =
    let telling = evidence |> List.filter (fun one -> one.Slots.Length >= SimulatorMistakes.leastSlots)
    let costs = [ [ expected ]; [ realised ]; [ expected; realised ] ]

    let explains (reproduces: Evidence -> bool) =
        not telling.IsEmpty
        && telling |> List.forall (fun one -> one.Differs [ expected; realised; values ] && reproduces one)

    let fewest (sets: string list list) (reproduces: string list -> Evidence -> bool) =
        sets |> List.tryFind (reproduces >> explains) |> Option.toList

    [
        for keys in fewest (costs @ List.map (fun keys -> keys @ [ values ]) ([] :: costs)) isWeighted do
            mistake
                "weighted-cost"
                $"{columns keys} logged with the source's weight"
                "Log each source's numbers before its weight, which the fleet's file gives."
        for keys in fewest costs isAgeOfInformation do
            mistake
                "age-of-information"
                $"the age of information in {columns keys}, in place of the AoII"
                "The AoII counts the slots since the estimate was last right, and not those since a reading arrived."
        if explains waitsWhileIdle then
            {
                frozenWhileIdle with
                    Fix = "Update the realised age of every source in every slot, pulled or not."
            }
    ]
