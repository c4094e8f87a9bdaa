/// Names the mistakes that reproduce a program's numbers, by running variants that make them.
module internal AoiiVerified.Conformance.Diagnosis

open System
open AoiiVerified.Formats
open AoiiVerified.Conformance.Mistakes
open AoiiVerified.Conformance.Variant

/// Mistakes that each reproduce the same numbers. Usually there is one.
type Finding = Mistake list

/// A variant's state before and after a slot. After is None where it could not have made the program's estimate.
type private Step = { Index: int; Slot: Slot; Before: State; After: State option }

type private Fit =
    | Reproduces
    | Contradicts
    /// The variant breaks down before the wrong slot, so this evidence says nothing of it.
    | Silent

/// A number that the program printed, and the range that a variant gives for it.
type private Pair = (float * float) * float

let private isBroken (state: State) = state.Cells |> Array.exists (Array.exists (Double.IsFinite >> not))

/// How far a printed belief is from a variant's, to tell which tied estimate it took.
let private distance (variant: Variant) (state: State) (actual: float[][]) =
    (Seq.concat (variant.Printed state).Head, Seq.concat actual)
    ||> Seq.map2 (fun e a -> if Double.IsFinite(e - a) then abs (e - a) else 0.0)
    |> Seq.sum

/// Runs a variant along the evidence, following the program's estimates.
let private follow rule (variant: Variant) (start: float[][]) (evidence: Evidence) : Step seq =
    let step (index, state: State option) =
        match state, Array.tryItem index evidence.Slots with
        | Some before, Some slot when not (isBroken before) ->
            variant.Step(rule, before, slot.Pull.Action, Translate.observation slot.Pull)
            |> Option.map (fun (allowed, next) ->
                let after =
                    match slot.Answers.Estimate, slot.Answers.Belief with
                    | NonNull name, _ -> allowed |> List.tryFind ((=) (evidence.Header.Scenario.IndexOfState name)) |> Option.map next
                    | _, NonNull actual -> Some(allowed |> Seq.map next |> Seq.minBy (fun state -> distance variant state actual))
                    | _ -> None

                { Index = index; Slot = slot; Before = before; After = after }, (index + 1, after))
        | _ -> None

    Seq.unfold step (0, Some(variant.Start start))

let private exactly (expected: float) (actual: float) : Pair = (expected, expected), actual

let private mismatch: Pair seq = [ exactly 0.0 infinity ]

let private beliefPairs (variant: Variant) (step: Step) : Pair seq =
    match step.After with
    | None -> mismatch
    | Some after ->
        seq {
            match step.Slot.Answers.Belief with
            // NaN has many causes, so it counts only where its place in the belief can be seen.
            | null -> if isBroken after then yield! mismatch
            | actual ->
                match variant.Printed after |> List.tryFind (fun own -> Array.map Array.length own = Array.map Array.length actual) with
                | Some own -> yield! Seq.map2 exactly (Seq.concat own) (Seq.concat actual)
                | None -> yield! mismatch

            if step.Slot.Answers.ExpectedAoii.HasValue then
                yield exactly (variant.Cost after) step.Slot.Answers.ExpectedAoii.Value
        }

let private probabilityPairs (variant: Variant) (step: Step) : Pair seq =
    let pull = step.Slot.Pull

    Option.ofNullable step.Slot.Answers.ObservationProbability
    |> Option.map (exactly (variant.Probability(step.Before, pull.Action, Translate.observation pull)))
    |> Option.toList
    |> Seq.ofList

/// Action values are dear, so only the slots next to the wrong one are tried.
let private valuePairs rule (evidence: Evidence) (variant: Variant) (step: Step) : Pair seq =
    let scenario = evidence.Header.Scenario

    match step.Slot.Answers.ActionValues with
    | NonNull actual when evidence.Header.Depth > 0 && abs (step.Index - evidence.Failing) <= 2 ->
        try
            let ranges = variant.ActionValues(rule, step.Before, int64 (5e7 / (Reference.stepWork scenario + 500.0)))

            if actual.Count = ranges.Length && scenario.Actions |> Array.forall (fun action -> actual.ContainsKey action.Name) then
                Seq.zip ranges (scenario.Actions |> Seq.map (fun action -> actual[action.Name]))
            else
                mismatch
        with :? InputException ->
            mismatch
    | _ -> Seq.empty

/// Wrong programs can grow huge numbers, so the tolerance grows with them. NaN matches NaN.
let private matches (rule: Bounds.Rule) ((low, high), actual) =
    if Double.IsNaN low then
        Double.IsNaN actual
    else
        Bounds.within { rule with Tolerance = max rule.Tolerance (1e-10 * abs high) } (low, high) actual

let private fit rule (pairs: Evidence -> Variant -> Step -> Pair seq) (slips, style) (evidence: Evidence) : Fit =
    let variant = Variant(evidence.Header, evidence.Problem, slips, style)

    follow rule variant (defaultArg evidence.Reported evidence.Start) evidence
    |> Seq.map (fun step ->
        if not (Seq.forall (matches rule) (pairs evidence variant step)) then Contradicts
        elif step.Index >= evidence.Failing then Reproduces
        else Silent)
    |> Seq.scan (fun (_, sofar) now -> sofar, now) (Silent, Silent)
    |> Seq.takeWhile (fun (earlier, _) -> earlier <> Contradicts)
    |> Seq.last
    |> snd

let private explains rule pairs (evidence: Evidence list) candidate : bool =
    let fits = evidence |> Seq.map (fit rule pairs candidate) |> Seq.cache
    not (Seq.contains Contradicts fits) && Seq.contains Reproduces fits

let rec private pairsOf (slips: Slip list) : Slip list list =
    match slips with
    | [] -> []
    | first :: rest -> [ for other in rest -> [ first; other ] ] @ pairsOf rest

/// The candidates that explain the evidence, from the first tier in which any does.
let private simplest (explain: 'a -> bool) (tiers: 'a list list) : 'a list =
    tiers |> Seq.map (List.filter explain) |> Seq.tryFind (List.isEmpty >> not) |> Option.defaultValue []

/// Single slips are offered as alternatives. Of several combinations, only what they all share is named.
let private name (explanations: Slip list list) : Finding list =
    match explanations |> List.map (List.map describe) |> List.distinct with
    | [] -> []
    | all when all |> List.forall (fun mistakes -> mistakes.Length = 1) -> [ List.concat all ]
    | all -> [ for mistake in all.Head do if List.forall (List.contains mistake) all then [ mistake ] ]

let private bySlips rule (evidence: Evidence list) : Finding list =
    let small = evidence |> List.forall (fun one -> Reference.stepWork one.Header.Scenario <= 2e4)
    let singles = List.map List.singleton
    let styled sets = List.allPairs sets styles

    let recursions =
        simplest
            (explains rule (fun _ -> beliefPairs) evidence)
            [
                [ [], styles.Head ]
                styled (singles inBelief)
                if small then styled (pairsOf inBelief)
                styled [ for seven in [ ColumnNormaliser; ColumnNormaliserUnguarded ] -> [ seven; NoNormaliser; CapLosesMass ] ]
            ]

    match recursions with
    | [] -> []
    | (slips, style) :: _ ->
        let further pairs tiers = simplest (fun extra -> explains rule pairs evidence (slips @ extra, style)) ([ [] ] :: tiers)
        let channel = further (fun _ -> probabilityPairs) [ singles inChannel ]
        let search = further (valuePairs rule) [ singles (inLookAhead @ inChannel); [ [ OpenLoop; DepthShort ] ] @ List.map (fun (a, b) -> [ a; b ]) (List.allPairs inLookAhead (List.concat channel)) ]

        // Where probabilities and action values point to the same slip, that settles it.
        let shared = channel |> List.filter (fun slips -> List.contains slips search)
        let rest = if shared.IsEmpty then name channel @ name search else name shared
        List.distinct (name (List.map fst recursions) @ rest)

/// Right arithmetic, but rounded: either when printed, or throughout to single precision.
let private byPrecision (evidence: Evidence list) : Finding list =
    let loose: Bounds.Rule = { Tolerance = 1e-5; Strict = false }

    let numbers (pairs: Evidence -> Variant -> Step -> Pair seq) =
        evidence
        |> Seq.collect (fun one ->
            let variant = Variant(one.Header, one.Problem, [], styles.Head)
            follow loose variant one.Start one |> Seq.collect (pairs one variant))
        |> Seq.cache

    let all = numbers (fun one variant step -> Seq.concat [ beliefPairs variant step; probabilityPairs variant step; valuePairs loose one variant step ])
    let error (((low, high), actual): Pair) = max 0.0 (max (low - actual) (actual - high))
    let rounded (digits: int) (value: float) = Double.Parse(Numbers.Significant(value, digits), Globalization.CultureInfo.InvariantCulture)

    let roundedTo (unit: float -> float) =
        all |> Seq.forall (fun ((_, actual) as pair) ->
            let step = unit actual
            abs (actual / step - round (actual / step)) < 1e-4 && error pair <= 0.5001 * step)

    let significant digits (value: float) = if value = 0.0 then 1e-12 else max 1e-12 (10.0 ** (floor (log10 (abs value)) + 1.0 - float digits))

    // Below 1e-12 a value is too small to tell by its error, so it is passed over rather than tested for digits.
    let tooFewDigits () =
        [ 3..9 ] |> List.exists (fun digits -> roundedTo (fun _ -> 10.0 ** float (1 - digits)) || all |> Seq.forall (fun ((_, actual) as pair) -> rounded digits actual = actual && error pair <= 0.5001 * significant digits actual))

    let isSingle (value: float) =
        let narrow = float (float32 value)
        [ 1..17 ] |> List.exists (fun digits -> rounded digits narrow = value)

    let printed =
        match evidence |> List.collect (fun one -> [ for slot in one.Slots do yield! Option.toList (Option.ofObj slot.Answers.Belief) ]) with
        | [] -> Seq.map snd all
        | beliefs -> beliefs |> Seq.collect Seq.concat

    if not (all |> Seq.forall (fun pair -> error pair <= 0.006)) then []
    elif all |> Seq.filter (fun pair -> error pair > 1e-11) |> Seq.truncate 2 |> Seq.length < 2 then []
    elif tooFewDigits () then [ [ fewDigits ] ]
    elif all |> Seq.forall (fun pair -> error pair <= 1e-4) && Seq.forall isSingle printed then [ [ singlePrecision ] ]
    else []

/// The mistakes that reproduce every piece of evidence. Estimates alone fit too many stories to name any.
let diagnose (rule: Bounds.Rule) (evidence: Evidence list) : Finding list =
    let answers = [ "observationProbability"; "actionValues"; "estimate"; "expectedAoii"; "belief" ]

    let usable =
        evidence
        |> List.filter (fun one -> one.Differences |> List.exists (fun found -> List.contains found.Key answers))
        |> List.sortBy (fun one -> Reference.stepWork one.Header.Scenario)

    let hasNumbers (one: Evidence) =
        let given = one.FailingSlot.Answers
        given.ExpectedAoii.HasValue || not (isNull given.Belief) || one.Differences |> List.forall (fun found -> found.Key <> "estimate")

    match List.filter hasNumbers usable with
    | [] -> []
    | numeric ->
        match byPrecision numeric with
        | [] -> bySlips { rule with Strict = false } numeric
        | findings -> findings
