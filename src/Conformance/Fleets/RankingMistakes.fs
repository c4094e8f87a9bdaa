/// Names the mistake behind pulls that are not those of a fleet's claimed policy. It follows the run under each wrong
/// ranking, and names those that allow the pulls of every slot. Most are ruled out within a few slots.
module internal AoiiVerified.Conformance.RankingMistakes

open AoiiVerified.Formats
open AoiiVerified.Conformance.ClaimedScores
open AoiiVerified.Conformance.KnownMistakes

/// A way to choose the sources.
type private Ranking = {
    /// The policy that gives the scores.
    Policy: PolicyName
    /// The power of each weight that the program uses in place of the weight.
    WeightPower: int
    /// Whether the lowest scores are pulled.
    IsReversed: bool
    /// Whether each slot goes by the scores of the slot before.
    IsStale: bool
}

let private plain (policy: PolicyName) = { Policy = policy; WeightPower = 1; IsReversed = false; IsStale = false }

/// Whether a ranking allows every pull of a run.
let private reproduces (judging: JudgeSettings) (run: FleetRun) (ranking: Ranking) : bool =
    let reweighted (entry: FleetSource) =
        FleetSource(entry.Name, entry.Scenario, pown entry.Weight ranking.WeightPower, entry.Count)

    let fleet = Fleet(Seq.map reweighted run.Header.Fleet.Sources, run.Header.Fleet.Pulls)
    let header = FleetHeader(fleet, run.Header.Estimator, ranking.Policy)
    let scorer = Scorer(judging.Rule, run, header)

    // A source's prices are divided by its weight, so other weights need judges of their own.
    let judges =
        run.Sources
        |> Array.mapi (fun source own ->
            Judge(header.Of(source).WithStart own.Start, { judging with ExactBudget = 0.0 }))

    let states = judges |> Array.map _.Start

    let scores (slot: int) =
        Array.init fleet.Size (fun source ->
            let judgement = judges[source].WithoutDecision(states[source], run.Slots[source][slot])

            if not judgement.Differences.IsEmpty then
                raise (InputException "the run cannot be followed in doubles")

            states[source] <- judgement.After
            scorer.Next(source, judgement))

    let used (before: Scored) (now: Scored) =
        if ranking.IsReversed then { now with Low = -now.High; High = -now.Low }
        elif ranking.IsStale then { before with Sensors = now.Sensors }
        else now

    // The lowest scores are pulled whatever their sign, as greedy's are.
    let rule = if ranking.IsReversed then PolicyName PolicyKind.Greedy else ranking.Policy

    let allows (slot: int, (before: Scored[], now: Scored[])) =
        (ClaimedRanking.difference judging.Rule run rule slot (Array.map2 used before now)).IsNone

    scorer.WhyUnchecked.IsNone
    && Seq.init run.Slots[0].Count scores
       |> Seq.scan (fun last now -> Some(last |> Option.fold (fun _ (_, before) -> before) now, now)) None
       |> Seq.choose id
       |> Seq.indexed
       |> Seq.forall allows

/// The built-in policies that can be followed, but for those whose scores would be slow to compute.
let private builtIn (fleet: Fleet) : PolicyName list = [
    for kind in [ PolicyKind.RoundRobin; PolicyKind.Oldest; PolicyKind.Greedy ] do
        PolicyName kind
    for depth in 1..4 do
        if fleet.Alone |> Array.forall (fun own -> Workload.beliefsAtMost own depth * Workload.step own <= 1e6) then
            PolicyName(PolicyKind.Mpc, depth)
    if fleet.Alone |> Array.forall (fun own -> own.States.Count <= 8) then
        PolicyName PolicyKind.Whittle
]

let private candidates (fleet: Fleet) (claim: PolicyName) : (Ranking * Mistake) list = [
    let isScored = claim.Kind <> PolicyKind.Random && claim.Kind <> PolicyKind.RoundRobin
    let once = "A score is the source's own number times its weight, once."

    if
        isScored
        && claim.Kind <> PolicyKind.Oldest
        && fleet.Kinds |> Array.exists (fun own -> own.Weight <> 1.0)
    then
        { plain claim with WeightPower = 0 }, mistake "weights-left-out" "scores without the sources' weights" once
        { plain claim with WeightPower = 2 }, mistake "weights-twice" "scores with the weights applied twice" once

    if isScored then
        { plain claim with IsReversed = true },
        mistake "lowest-scores" "pulling the lowest scores" "Pull the highest. Most sorts put the lowest first."

        { plain claim with IsStale = true },
        mistake "stale-scores" "the scores of the slot before" "Update every source first, and then score them."

    for other in List.except [ claim ] (builtIn fleet) do
        plain other,
        mistake "other-policy" $"the policy {other}, in place of {claim}" $"Claim {other} if that is meant."
]

/// The mistakes that each give all the pulls of a run whose sources have passed alone.
let diagnose (judging: JudgeSettings) (run: FleetRun) (claim: PolicyName) : Diagnosis.Finding list =
    // A policy may not apply to these sources, and a squared weight may be out of range.
    let fits (ranking: Ranking, _) =
        try
            reproduces judging run ranking
        with :? InputException ->
            false

    match List.filter fits (candidates run.Header.Fleet claim) with
    | [] -> []
    | found -> [ List.map snd found ]
