/// Runs a variant along a program's slots, and pairs the numbers of the two.
module internal AoiiVerified.Conformance.Replay

open System
open AoiiVerified.Formats
open AoiiVerified.Conformance.Variant

/// A variant's state before and after a slot. After is None where it could not have made the program's estimate.
type Step = { Index: int; Slot: Slot; Before: State; After: State option }

/// A number that the program printed, and the range that a variant gives for it.
type Pair = (float * float) * float

let private isBroken (state: State) =
    state.Cells |> Array.exists (Array.exists (Double.IsFinite >> not))

/// How far a printed belief is from a variant's, to tell which tied estimate it took.
let private distance (variant: Variant) (state: State) (actual: float[][]) =
    (Seq.concat (variant.Printed state).Head, Seq.concat actual)
    ||> Seq.map2 (fun e a -> if Double.IsFinite(e - a) then abs (e - a) else 0.0)
    |> Seq.sum

/// Runs a variant along the evidence, following the program's estimates.
let follow (rule: Bounds.Rule) (variant: Variant) (start: float[][]) (evidence: Evidence) : Step seq =
    let step (index, state: State option) =
        match state, Array.tryItem index evidence.Slots with
        | Some before, Some slot when not (isBroken before) ->
            variant.Step(rule, before, slot.Pull.Action, Translate.observation slot.Pull)
            |> Option.map (fun (allowed, next) ->
                let after =
                    match slot.Answers.Estimate, slot.Answers.Belief with
                    | NonNull name, _ ->
                        allowed |> List.tryFind ((=) (evidence.Header.Scenario.IndexOfState name)) |> Option.map next
                    | _, NonNull actual ->
                        Some(allowed |> Seq.map next |> Seq.minBy (fun state -> distance variant state actual))
                    | _ -> None

                { Index = index; Slot = slot; Before = before; After = after }, (index + 1, after))
        | _ -> None

    Seq.unfold step (0, Some(variant.Start start))

let private exactly (expected: float) (actual: float) : Pair = (expected, expected), actual

let private mismatch: Pair seq = [ exactly 0.0 infinity ]

let beliefPairs (variant: Variant) (step: Step) : Pair seq =
    match step.After with
    | None -> mismatch
    | Some after ->
        seq {
            match step.Slot.Answers.Belief with
            // NaN has many causes, so it counts only where its place in the belief can be seen.
            | null ->
                if isBroken after then
                    yield! mismatch
            | actual ->
                match
                    variant.Printed after
                    |> List.tryFind (fun own -> Array.map Array.length own = Array.map Array.length actual)
                with
                | Some own -> yield! Seq.map2 exactly (Seq.concat own) (Seq.concat actual)
                | None -> yield! mismatch

            if step.Slot.Answers.ExpectedAoii.HasValue then
                yield exactly (variant.Cost after) step.Slot.Answers.ExpectedAoii.Value
        }

let probabilityPairs (variant: Variant) (step: Step) : Pair seq =
    let pull = step.Slot.Pull

    Option.ofNullable step.Slot.Answers.ObservationProbability
    |> Option.map (exactly (variant.Probability(step.Before, pull.Action, Translate.observation pull)))
    |> Option.toList
    |> Seq.ofList

/// Action values are dear, so only the slots next to the wrong one are tried.
let valuePairs (rule: Bounds.Rule) (evidence: Evidence) (variant: Variant) (step: Step) : Pair seq =
    let scenario = evidence.Header.Scenario

    match step.Slot.Answers.ActionValues with
    | NonNull actual when evidence.Header.Depth > 0 && abs (step.Index - evidence.Failing) <= 2 ->
        try
            let ranges =
                variant.ActionValues(rule, step.Before, int64 (5e7 / (Reference.stepWork scenario + 500.0)))

            if
                actual.Count = ranges.Length
                && scenario.Actions |> Array.forall (fun action -> actual.ContainsKey action.Name)
            then
                Seq.zip ranges (scenario.Actions |> Seq.map (fun action -> actual[action.Name]))
            else
                mismatch
        with :? InputException ->
            mismatch
    | _ -> Seq.empty
