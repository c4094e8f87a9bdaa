// fsharplint:disable EnsureTailCallDiagnosticsInRecursiveFunctions
/// Names the mistakes that reproduce a program's numbers, by running variants that make them.
module internal AoiiVerified.Conformance.Diagnosis

open System
open AoiiVerified.Conformance.Mistakes
open AoiiVerified.Conformance.Replay
open AoiiVerified.Conformance.Variant

/// Mistakes that each reproduce the same numbers. Usually there is one.
type Finding = Mistake list

type private Fit =
    | Reproduces
    | Contradicts
    /// The variant breaks down before the wrong slot, so this evidence says nothing of it.
    | Silent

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
let private simplest (explain: 'T -> bool) (tiers: 'T list list) : 'T list =
    tiers
    |> Seq.map (List.filter explain)
    |> Seq.tryFind (List.isEmpty >> not)
    |> Option.defaultValue []

/// Single slips are offered as alternatives. Of several combinations, only what they all share is named.
let private name (explanations: Slip list list) : Finding list =
    match explanations |> List.map (List.map describe) |> List.distinct with
    | [] -> []
    | all when all |> List.forall (fun mistakes -> mistakes.Length = 1) -> [ List.concat all ]
    | all -> [
        for mistake in all.Head do
            if List.forall (List.contains mistake) all then
                [ mistake ]
      ]

let private bySlips rule (evidence: Evidence list) : Finding list =
    let small = evidence |> List.forall (fun one -> Reference.stepWork one.Header.Scenario <= 2e4)

    let singles = List.map List.singleton
    let styled sets = List.allPairs sets styles

    let recursions =
        simplest (explains rule (fun _ -> beliefPairs) evidence) [
            [ [], styles.Head ]
            styled (singles inBelief)
            if small then
                styled (pairsOf inBelief)
            styled [
                for seven, eight in
                    List.allPairs [ ColumnNormaliser; ColumnNormaliserUnguarded ] [ PriorNormaliser; NoNormaliser ] ->
                    [ seven; eight; CapLosesMass ]
            ]
        ]

    match recursions with
    | [] -> []
    | (slips, style) :: _ ->
        let further pairs tiers =
            simplest (fun extra -> explains rule pairs evidence (slips @ extra, style)) ([ [] ] :: tiers)

        let channel = further (fun _ -> probabilityPairs) [ singles inChannel ]

        let search =
            further (valuePairs rule) [
                singles (inLookAhead @ inChannel)
                [ [ OpenLoop; DepthShort ] ]
                @ List.map (fun (a, b) -> [ a; b ]) (List.allPairs inLookAhead (List.concat channel))
            ]

        // Where probabilities and action values point to the same slip, that settles it.
        let shared = channel |> List.filter (fun slips -> List.contains slips search)

        let rest = if shared.IsEmpty then name channel @ name search else name shared

        List.distinct (name (List.map fst recursions) @ rest)

/// The mistakes that reproduce every piece of evidence. Estimates alone fit too many stories to name any.
let diagnose (rule: Bounds.Rule) (evidence: Evidence list) : Finding list =
    let answers = [ "observationProbability"; "actionValues"; "estimate"; "expectedAoii"; "belief" ]

    let usable =
        evidence
        |> List.filter (fun one -> one.Differences |> List.exists (fun found -> List.contains found.Key answers))
        |> List.sortBy (fun one -> Reference.stepWork one.Header.Scenario)

    let hasNumbers (one: Evidence) =
        let given = one.FailingSlot.Answers

        given.ExpectedAoii.HasValue
        || not (isNull given.Belief)
        || one.Differences |> List.forall (fun found -> found.Key <> "estimate")

    match List.filter hasNumbers usable with
    | [] -> []
    | numeric ->
        match Precision.diagnose numeric with
        | Some mistake -> [ [ mistake ] ]
        | None -> bySlips { rule with Strict = false } numeric
