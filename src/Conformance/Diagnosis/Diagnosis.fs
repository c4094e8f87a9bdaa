// fsharplint:disable EnsureTailCallDiagnosticsInRecursiveFunctions
/// Names the known mistakes behind a program's wrong answers. It runs variants of the specification that make those
/// mistakes, and reports the simplest that reproduce the program's numbers.
module internal AoiiVerified.Conformance.Diagnosis

open System
open AoiiVerified.Formats
open AoiiVerified.Conformance.KnownMistakes
open AoiiVerified.Conformance.VariantRun
open AoiiVerified.Conformance.Variant

/// Alternative explanations: each of these mistakes gives the same numbers. Usually there is only one.
type Finding = Mistake list

/// How a variant's numbers compare with one piece of evidence.
type private Fit =
    | Reproduces
    | Contradicts
    /// The variant becomes undefined before the wrong slot, so this evidence is neither for it nor against it.
    | Silent

/// Which numbers to compare, and for how many slots after the wrong one.
type private Criterion = { Pairs: Evidence -> Variant -> VariantSlot -> Pair seq; Ahead: int }

/// A wrong variant often makes the same choice by luck. So naming a mistake from choices alone takes this many slots,
/// counted from each trace's first wrong one.
let leastChoices = 24

/// Whether a variant's number matches the program's. A wrong recursion can give huge numbers, so a relative error of
/// 1e-10 is allowed too. NaN matches NaN.
let private matches (rule: Rule) ((low, high), actual) =
    if Double.IsNaN low then
        Double.IsNaN actual
    else
        Rule.within { rule with Tolerance = max rule.Tolerance (1e-10 * abs high) } (low, high) actual

let private fit rule (criterion: Criterion) (mutations, style) (evidence: Evidence) : Fit =
    let variant = Variant(evidence.Header, evidence.Judge.Problem, mutations, style)

    let slots = follow rule variant (startOf variant evidence) criterion.Ahead evidence |> Seq.cache

    let agrees (slot: VariantSlot) =
        Seq.forall (matches rule) (criterion.Pairs evidence variant slot)

    if not variant.IsDefined then Silent
    elif not (Seq.forall agrees slots) then Contradicts
    elif slots |> Seq.exists (fun slot -> slot.Index >= evidence.Failing) then Reproduces
    else Silent

/// Whether a candidate reproduces some of the evidence and contradicts none of it.
let private explains rule criterion (evidence: Evidence list) candidate : bool =
    let fits = evidence |> Seq.map (fit rule criterion candidate) |> Seq.cache
    not (Seq.contains Contradicts fits) && Seq.contains Reproduces fits

let rec private pairsOf (mutations: Mutation list) : Mutation list list =
    match mutations with
    | [] -> []
    | first :: rest -> [ for other in rest -> [ first; other ] ] @ pairsOf rest

/// The candidates that explain the evidence, from the first tier that has any. Tiers go from simple to complex.
let private simplest (explain: 'T -> bool) (tiers: 'T list list) : 'T list =
    tiers
    |> Seq.map (List.filter explain)
    |> Seq.tryFind (List.isEmpty >> not)
    |> Option.defaultValue []

/// Turns the sets of mutations that explain the evidence into findings. If each set is one mutation, they are offered
/// as alternatives. Otherwise only the mistakes that are in every set are named.
let private name (explanations: Mutation list list) : Finding list =
    match explanations |> List.map (List.map describe) |> List.distinct with
    | [] -> []
    | all when all |> List.forall (fun mistakes -> mistakes.Length = 1) -> [ List.concat all ]
    | all -> [
        for mistake in all.Head do
            if List.forall (List.contains mistake) all then
                [ mistake ]
      ]

/// Searches for the mutations in three stages, since each builds on the one before: the belief recursion, the
/// probabilities of observations, and the look-ahead.
let private byMutations rule (evidence: Evidence list) : Finding list =
    let small = evidence |> List.forall (fun one -> Workload.step one.Header.Scenario <= 2e4)

    // A mistake on an erasure also shows on idling, but if no pull was erased it is not the one to name.
    let hasOccasion (mutation: Mutation) (one: Evidence) =
        let isLost (slot: Slot) =
            slot.Pull.IsErased && slot.Pull.Action < one.Header.Scenario.Sensors.Count

        Mutation.canOccur one.Header mutation
        && (not (mutation = ErasureFreezesAll || mutation = ErasureFreezesSource)
            || Array.exists isLost one.Slots)

    let possible = List.filter (fun mutation -> List.exists (hasOccasion mutation) evidence)

    let singles = possible >> List.map List.singleton
    let styled sets = List.allPairs sets styles
    let numbers pairs = { Pairs = pairs; Ahead = numbersAhead }

    // Where several mistakes fit the first slots, the later ones may tell them apart.
    let narrowed (found: (Mutation list * Style) list) =
        let throughout = { Pairs = (fun _ -> beliefPairs); Ahead = Int32.MaxValue / 2 }
        let isPlain = (found |> List.distinctBy (fst >> List.map describe)).Length <= 1

        match if isPlain then [] else List.filter (explains rule throughout evidence) found with
        | [] -> found
        | lasting -> lasting

    // The tiers are: no mutation, one, any two (on small scenarios only), and equations (7) to (9) all as printed.
    let fitting =
        simplest (explains rule (numbers (fun _ -> beliefPairs)) evidence) [
            [ [], styles.Head ]
            styled (singles (CapIgnored :: Mutation.inBelief @ Mutation.inCost))
            if small then
                styled (pairsOf (possible Mutation.inBelief))
            styled [
                for seven, eight in
                    List.allPairs [ ColumnNormaliser; ColumnNormaliserUnguarded ] [ PriorNormaliser; NoNormaliser ] ->
                    [ seven; eight; CapLosesMass ]
            ]
        ]

    let recursions = narrowed fitting

    match recursions with
    | [] -> []
    | (mutations, style) :: _ ->
        let further criterion tiers =
            simplest (fun extra -> explains rule criterion evidence (mutations @ extra, style)) ([ [] ] :: tiers)

        // At ρ = 0 several mistakes give the same numbers, but the others would have failed further cases too.
        let onlyAtZero = [
            if evidence.Length > 1 && evidence |> List.forall _.Header.Scenario.ExactSuccess.IsZero then
                singles [ ZeroSuccessIgnored ]
        ]

        let channel =
            further (numbers (fun _ -> probabilityPairs)) (onlyAtZero @ [ singles Mutation.inChannel ])

        let search discounts criterion =
            further criterion [
                yield! onlyAtZero
                singles (Mutation.inLookAhead @ Mutation.inChannel)
                singles discounts
                [ [ OpenLoop; DepthShort ] ]
                @ List.map
                    (fun (a, b) -> [ a; b ])
                    (List.allPairs (possible Mutation.inLookAhead) (List.concat channel))
            ]

        let onlyChoices =
            evidence |> List.forall (fun one -> isNull one.FailingSlot.Answers.ActionValues)
            && evidence |> List.exists (fun one -> one.Differs [ "sensor"; "choice" ])

        let lookAhead =
            if not onlyChoices then
                search Mutation.discounts (numbers (valuePairs rule))
            elif evidence |> List.sumBy (fun one -> one.Slots.Length - one.Failing) >= leastChoices then
                // Choices alone are too weak to name a discount, or a mistake in the channel that the probabilities do
                // not show.
                search [] { Pairs = choicePairs rule; Ahead = Int32.MaxValue / 2 }
                |> List.filter (fun found ->
                    List.contains found channel || (List.except Mutation.inLookAhead found).IsEmpty)
            else
                []

        // If the probabilities and the action values point to the same mutation, only that one is named.
        let shared = channel |> List.filter (fun mutations -> List.contains mutations lookAhead)

        let rest = if shared.IsEmpty then name channel @ name lookAhead else name shared

        List.distinct (name (List.map fst recursions) @ rest)

/// The mistakes that explain every piece of evidence. A formula is named only from numbers or choices, because many
/// different mistakes give the same wrong estimates.
let diagnose (rule: Rule) (all: Evidence list) : Finding list =
    let evidence = all |> List.sortBy (fun one -> Workload.step one.Header.Scenario)

    let hasNumbers (one: Evidence) =
        let given = one.FailingSlot.Answers
        let numeric = given.ExpectedAoii.HasValue || not (isNull given.Belief)

        (numeric && one.Differs [ "belief"; "expectedAoii"; "estimate"; "observation" ])
        || (not (one.Differs [ "estimate" ])
            && one.Differs [ "observationProbability"; "actionValues"; "choice"; "sensor" ])

    let ofNumbers () =
        match List.filter hasNumbers evidence with
        | [] -> []
        | numeric ->
            match RoundedNumbers.diagnose numeric with
            | Some mistake -> [ [ mistake ] ]
            | None -> byMutations { rule with Strict = false } numeric

    // A mistake in the log is held to every slot of the evidence, and a variant only to a few, so it comes first.
    match LoggedCosts.diagnose evidence with
    | _ :: _ as logged -> [ logged ]
    | [] ->
        match ofNumbers () with
        | [] ->
            let found = List.collect SimulatorMistakes.diagnose evidence @ ShiftedColumns.diagnose evidence
            List.except [ [] ] [ List.distinct found ]
        // A variant may be undefined soon after the wrong slot, and so fit by luck. A shift that fits is offered too.
        | [ alternatives ] -> [ alternatives @ ShiftedColumns.diagnose evidence ]
        | several -> several

/// One program runs all of a fleet's sources. So of the mistakes that fit one source equally, this keeps those that fit
/// the most of them. It is given the mistakes named for each source.
let commonest (diagnosed: Mistake list list) (alternatives: Finding) : Finding =
    let sources (mistake: Mistake) =
        diagnosed |> List.filter (List.contains mistake) |> List.length

    alternatives |> List.groupBy sources |> List.maxBy fst |> snd
