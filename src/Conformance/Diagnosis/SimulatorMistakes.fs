/// The mistakes in a simulator, and not in its filter, that explain states, readings and ages which cannot happen.
module internal AoiiVerified.Conformance.SimulatorMistakes

open System
open AoiiVerified.Formats
open AoiiVerified.Conformance.KnownMistakes

/// A mistake is named only if it fits at least this many slots.
let leastSlots = 8

/// The judgement of each slot of the evidence when its true state and age are left out, up to the first wrong one.
let private withoutTruth (evidence: Evidence) : Judgement list =
    { evidence with Start.Truth.State = None }
    |> JudgedTrace.edited (fun slot -> Slot(slot.T, slot.Pull, slot.Answers))

/// Whether every reading is one that the state of `delay` slots before it can give.
let private readsAt (evidence: Evidence) (delay: int) : bool =
    let fits = [
        for read, slot in Seq.zip evidence.Slots (Seq.skip (min delay evidence.Slots.Length) evidence.Slots) do
            if read.State.HasValue then
                slot.Pull.IsErased
                || evidence.Header.Scenario.Actions[slot.Pull.Action].CanRead(read.State.Value, slot.Pull.Reading)
    ]

    fits.Length > leastSlots && List.forall id fits

/// Whether a filter with this mutation is ruled out. Numbers would show it, but estimates alone may fit both filters.
let private rulesOut (evidence: Evidence) (mutation: Mutation) : bool =
    let variant =
        Variant.Variant(evidence.Header, evidence.Judge.Problem, [ mutation ], Variant.styles.Head)

    let answers = evidence.FailingSlot.Answers

    answers.ExpectedAoii.HasValue
    || not (isNull answers.Belief)
    || VariantRun.follow
        evidence.Judge.Settings.Rule
        variant
        (VariantRun.startOf variant evidence)
        evidence.Slots.Length
        evidence
       |> Seq.exists _.After.IsNone

let private ofReadings (evidence: Evidence) (filterIsRight: Lazy<bool>) : Mistake list =
    let delay = evidence.Header.Scenario.Delay
    let inFilter = if delay = 0 then DelayIgnored else NoDelay

    // If the later readings all fit their states, then only the first state is at fault.
    if
        evidence.FailingSlot.T = 1L
        && evidence.Differs [ "observation"; "state"; "start" ]
        && readsAt evidence delay
    then
        [ firstStateDrawn; notReset ]
    // An estimate may be wrong some slots before a reading is impossible.
    elif not (evidence.Differs [ "observation" ]) && readsAt evidence delay then
        []
    elif not (readsAt evidence (1 - delay)) then
        [ 2..4 ] |> List.tryFind (readsAt evidence) |> Option.map longerDelay |> Option.toList
    elif not filterIsRight.Value then
        [ describe inFilter ]
    elif rulesOut evidence inFilter then
        [ readsWrongSlot delay ]
    else
        [ describe inFilter; readsWrongSlot delay ]

let private ofMoves (evidence: Evidence) : Mistake list =
    let canMove = SimulatedTruth.canMove evidence.Header.Scenario

    let moves = [
        for before, slot in Array.pairwise evidence.Slots do
            if before.State.HasValue && slot.State.HasValue then
                before.State.Value, slot.State.Value
    ]

    [
        if moves.Length >= leastSlots && not (List.forall (fun (a, b) -> canMove a b) moves) then
            if List.forall (fun (a, b) -> canMove b a) moves then
                describe MatrixTransposed
    ]

/// Tries wrong rules for the realised age, on the slots whose estimates are known to be right.
let private ofAges (evidence: Evidence) (judged: Judgement list) : Mistake list =
    let cap = float evidence.Header.Scenario.AgeCap

    let follows (limit: float) (estimateOf: Reference * Reference -> int) =
        let step (before: float option) (slot: Slot, judgement: Judgement) =
            let grown = before |> Option.forall (fun age -> slot.Aoii = Nullable(min (age + 1.0) limit))

            match Option.ofNullable slot.State with
            | Some state -> if state = estimateOf judgement.Accepted.Value then slot.Aoii = Nullable 0.0 else grown
            | None -> grown || slot.Aoii = Nullable 0.0
            , Option.ofNullable slot.Aoii

        Seq.zip evidence.Slots judged
        |> Seq.mapFold step (Option.map float evidence.Start.Truth.Aoii)
        |> fst
        |> Seq.forall id

    [
        if evidence.Differs [ "aoii" ] && judged.Length > evidence.Failing then
            if follows infinity (snd >> _.Estimate) then
                uncappedAge
            elif judged.Length >= leastSlots && evidence.FailingSlot.State.HasValue then
                if [ cap; infinity ] |> List.exists (fun limit -> follows limit (fst >> _.Estimate)) then
                    previousEstimate
    ]

/// A claimed baseline that idles, in a trace with no budget.
let private ofIdling (evidence: Evidence) : Mistake list = [
    let hasNoBudget = not evidence.Header.Budget.HasValue

    match evidence.Header.Policy with
    | NonNull claim when claim.Depth = 0 && claim.Kind <> PolicyKind.Controller && hasNoBudget ->
        if
            evidence.Differs [ "sensor" ]
            && evidence.FailingSlot.Pull.Action = evidence.Header.Scenario.Sensors.Count
        then
            budgetNotGiven
    | _ -> ()
]

let diagnose (evidence: Evidence) : Mistake list =
    let judged = lazy (withoutTruth evidence)

    // A right filter divides by 0 at a reading that cannot happen, where one that expects the other slot would not.
    let breaksDown (slot: Slot) =
        Option.ofObj slot.Answers.Belief |> Option.exists (Array.exists (Array.exists Double.IsNaN))
        || Option.ofNullable slot.Answers.ExpectedAoii |> Option.exists Double.IsNaN

    let filterIsRight =
        lazy
            (judged.Value.Length >= min evidence.Slots.Length (evidence.Failing + leastSlots)
             || breaksDown evidence.Slots[judged.Value.Length])

    [
        yield! ofReadings evidence filterIsRight
        yield! ofMoves evidence
        if evidence.Differs [ "aoii" ] then
            yield! ofAges evidence judged.Value
        yield! ofIdling evidence
    ]
