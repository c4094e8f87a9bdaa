/// Runs a variant on the slots that a program answered, and pairs each of the program's numbers with the variant's.
module internal AoiiVerified.Conformance.VariantRun

open System
open AoiiVerified.Formats
open AoiiVerified.Conformance.Variant

/// A variant's state before and after one slot. `After` is None if the variant cannot give the program's estimate.
type VariantSlot = { Index: int; Slot: Slot; Before: State; After: State option }

/// The range that a variant gives for a number, and the number that the program printed.
type Pair = (float * float) * float

/// How many slots after the first wrong one are compared. A wrong recursion can amplify rounding errors, so later slots
/// may differ even from the variant that has the same mistake.
let numbersAhead = 8

let private isBroken (state: State) =
    state.Cells |> Array.exists (Array.exists (Double.IsFinite >> not))

let private exactly (expected: float) (actual: float) : Pair = (expected, expected), actual

/// A pair that never matches. It stands for a disagreement that is not between two numbers, such as a wrong shape.
let private mismatch: Pair seq = [ exactly 0.0 infinity ]

let private pairsAfter (variant: Variant) (slot: Slot) (after: State) : Pair seq =
    let answers = slot.Answers

    seq {
        match answers.Belief with
        // NaN has many causes. A variant that gives NaN can match only a printed belief, which shows where it is.
        | null ->
            if isBroken after then
                yield! mismatch
        | actual ->
            let fits own =
                Array.map Array.length own = Array.map Array.length actual

            let columns = actual |> Array.fold (fun most row -> max most row.Length) 0

            match List.tryFind fits (variant.Printed(after, slot.T, columns)) with
            | Some own -> yield! Seq.map2 exactly (Seq.concat own) (Seq.concat actual)
            | None -> yield! mismatch

        if answers.ExpectedAoii.HasValue then
            yield exactly (variant.Cost after) answers.ExpectedAoii.Value
    }

/// Runs a variant from the belief `start` over the evidence, up to `ahead` slots past the wrong one. Where estimates
/// tie, it takes the one that the program named, or else the one whose numbers are nearest to the program's.
let follow (rule: Rule) (variant: Variant) (start: float[][]) (ahead: int) (evidence: Evidence) : VariantSlot seq =
    let distance slot state =
        pairsAfter variant slot state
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
                    | _ -> Some(allowed |> Seq.map next |> Seq.minBy (distance slot))

                { Index = index; Slot = slot; Before = before; After = after }, (index + 1, after))
        | _ -> None

    let estimate, belief =
        if variant.Has StartIgnored && evidence.Slots[0].T = 1L then
            let known = AoiiVerified.Spec.General.Step.initial evidence.Judge.Problem
            known.Estimate, known.Belief
        else
            evidence.Start.Beliefs.Head.Estimate, start

    Seq.unfold step (0, Some(variant.Start(estimate, belief)))

/// The belief to start a variant from: the program's own if it printed one, and otherwise the specification's.
let startOf (variant: Variant) (evidence: Evidence) : float[][] =
    match evidence.Reported with
    | Some own when not (variant.Has PrintedBeforeReset) -> own
    | _ -> evidence.Start.Beliefs.Head.Belief.Value

let beliefPairs (variant: Variant) (step: VariantSlot) : Pair seq =
    step.After |> Option.map (pairsAfter variant step.Slot) |> Option.defaultValue mismatch

let probabilityPairs (variant: Variant) (step: VariantSlot) : Pair seq =
    let pull = step.Slot.Pull

    Option.ofNullable step.Slot.Answers.ObservationProbability
    |> Option.map (exactly (variant.Probability(step.Before, pull.Action, Translate.observation pull)))
    |> Option.toList
    |> Seq.ofList

/// A variant's action values. A diagnosis tries many variants, so each search is limited to 5e7 cell updates.
let private search (rule: Rule) (scenario: Scenario) (variant: Variant) (depth: int) (step: VariantSlot) =
    VariantSearch.actionValues scenario rule variant (5e7 / (Workload.step scenario + 500.0)) depth step.Before

/// Pairs the action values. They are expensive, so only those within two slots of the wrong one are compared.
let valuePairs (rule: Rule) (evidence: Evidence) (variant: Variant) (step: VariantSlot) : Pair seq =
    let scenario, depth = evidence.Header.Scenario, evidence.Header.Depth

    match step.Slot.Answers.ActionValues with
    | NonNull actual when depth > 0 && abs (step.Index - evidence.Failing) <= 2 ->
        let names = scenario.Actions |> Array.map _.Name

        match search rule scenario variant depth step with
        | Some ranges when Set actual.Keys = Set names -> Seq.zip ranges (names |> Seq.map (fun name -> actual[name]))
        | _ -> mismatch
    | _ -> Seq.empty

/// Compares the slot's "choice", and the sensor pulled under a claim of MPC, with what the variant would choose. The
/// result is empty if they agree, and a mismatch if not.
let choicePairs (rule: Rule) (evidence: Evidence) (variant: Variant) (step: VariantSlot) : Pair seq =
    let header, scenario = evidence.Header, evidence.Header.Scenario

    let couldChoose (depth: int, name: string) =
        let isBlind = variant.Has StageCostLeftOut || (variant.Has DepthShort && depth = 1)

        match search rule scenario variant depth step with
        // If every value is 0, every action ties and any choice would fit. A real program would take the first sensor.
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
