/// Runs a variant along a program's slots, and pairs the numbers of the two.
module internal AoiiVerified.Conformance.VariantRun

open System
open AoiiVerified.Formats
open AoiiVerified.Conformance.Variant

/// A variant's state before and after a slot. After is None where it could not have made the program's estimate.
type VariantSlot = { Index: int; Slot: Slot; Before: State; After: State option }

/// A number that the program printed, and the range that a variant gives for it.
type Pair = (float * float) * float

/// The slots after the wrong one over which numbers are compared. Further on, a wrong program's rounding takes over.
let numbersAhead = 8

let private isBroken (state: State) =
    state.Cells |> Array.exists (Array.exists (Double.IsFinite >> not))

let private exactly (expected: float) (actual: float) : Pair = (expected, expected), actual

let private mismatch: Pair seq = [ exactly 0.0 infinity ]

let private pairsAfter (variant: Variant) (answers: Answers) (after: State) : Pair seq =
    seq {
        match answers.Belief with
        // NaN has many causes, so it counts only where its place in the belief can be seen.
        | null ->
            if isBroken after then
                yield! mismatch
        | actual ->
            let fits own =
                Array.map Array.length own = Array.map Array.length actual

            match List.tryFind fits (variant.Printed after) with
            | Some own -> yield! Seq.map2 exactly (Seq.concat own) (Seq.concat actual)
            | None -> yield! mismatch

        if answers.ExpectedAoii.HasValue then
            yield exactly (variant.Cost after) answers.ExpectedAoii.Value
    }

/// Runs a variant from the given belief along the evidence, to some slots past the wrong one. The judge cannot say
/// which estimates a wrong program took, so a variant takes the one named, or else the one that comes nearest.
let follow (rule: Rule) (variant: Variant) (start: float[][]) (ahead: int) (evidence: Evidence) : VariantSlot seq =
    let distance answers state =
        pairsAfter variant answers state
        |> Seq.sumBy (fun ((own, _), actual) -> if Double.IsFinite(own - actual) then abs (own - actual) else 0.0)

    let step (index, state: State option) =
        match state, Array.tryItem index evidence.Slots with
        | Some before, Some slot when index <= evidence.Failing + ahead && not (isBroken before) ->
            variant.Step(rule, before, slot.Pull.Action, Translate.observation slot.Pull)
            |> Option.map (fun (allowed, next) ->
                let after =
                    match slot.Answers.Estimate, allowed with
                    | NonNull name, _ ->
                        allowed |> List.tryFind ((=) (evidence.Header.Scenario.IndexOfState name)) |> Option.map next
                    | _, [ only ] -> Some(next only)
                    | _ -> Some(allowed |> Seq.map next |> Seq.minBy (distance slot.Answers))

                { Index = index; Slot = slot; Before = before; After = after }, (index + 1, after))
        | _ -> None

    Seq.unfold step (0, Some(variant.Start(evidence.Start.Beliefs.Head.Estimate, start)))

/// The belief from which to follow a variant: the program's own, where it printed that.
let startOf (variant: Variant) (evidence: Evidence) : float[][] =
    match evidence.Reported with
    | Some own when not (variant.Has PrintedBeforeReset) -> own
    | _ -> evidence.Start.Beliefs.Head.Belief.Value

let beliefPairs (variant: Variant) (step: VariantSlot) : Pair seq =
    step.After |> Option.map (pairsAfter variant step.Slot.Answers) |> Option.defaultValue mismatch

let probabilityPairs (variant: Variant) (step: VariantSlot) : Pair seq =
    let pull = step.Slot.Pull

    Option.ofNullable step.Slot.Answers.ObservationProbability
    |> Option.map (exactly (variant.Probability(step.Before, pull.Action, Translate.observation pull)))
    |> Option.toList
    |> Seq.ofList

let private search (rule: Rule) (scenario: Scenario) (variant: Variant) (depth: int) (step: VariantSlot) =
    VariantSearch.actionValues scenario rule variant (5e7 / (Workload.step scenario + 500.0)) depth step.Before

/// Action values are dear, so only the slots next to the wrong one are tried.
let valuePairs (rule: Rule) (evidence: Evidence) (variant: Variant) (step: VariantSlot) : Pair seq =
    let scenario, depth = evidence.Header.Scenario, evidence.Header.Depth

    match step.Slot.Answers.ActionValues with
    | NonNull actual when depth > 0 && abs (step.Index - evidence.Failing) <= 2 ->
        let names = scenario.Actions |> Array.map _.Name

        match search rule scenario variant depth step with
        | Some ranges when Set actual.Keys = Set names -> Seq.zip ranges (names |> Seq.map (fun name -> actual[name]))
        | _ -> mismatch
    | _ -> Seq.empty

/// Nothing if the variant could have made the slot's choice, and that of a claimed MPC; otherwise a mismatch.
let choicePairs (rule: Rule) (evidence: Evidence) (variant: Variant) (step: VariantSlot) : Pair seq =
    let header, scenario = evidence.Header, evidence.Header.Scenario

    let couldChoose (depth: int, name: string) =
        let isBlind = variant.Has StageCostLeftOut || (variant.Has DepthShort && depth = 1)

        match search rule scenario variant depth step with
        // A variant whose values are always 0 would excuse any choice. Such a program takes the first sensor.
        | Some ranges when isBlind && Array.forall ((=) (0.0, 0.0)) ranges -> name = scenario.Actions[0].Name
        | Some ranges when ranges |> Array.forall (fun (low, high) -> Double.IsFinite(low + high)) ->
            Rule.mayBeLeast rule ranges |> List.exists (fun action -> scenario.Actions[action].Name = name)
        | _ -> false

    let choices = [
        match step.Slot.Answers.Choice with
        | NonNull name when header.Depth > 0 -> header.Depth, name
        | _ -> ()
        match header.Policy with
        | NonNull claim when claim.Kind = PolicyKind.Mpc -> claim.Depth, scenario.Actions[step.Slot.Pull.Action].Name
        | _ -> ()
    ]

    if List.forall couldChoose choices then Seq.empty else mismatch
