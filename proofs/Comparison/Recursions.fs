// fsharplint:disable EnsureTailCallDiagnosticsInRecursiveFunctions
/// Compares the specification's beliefs, age moments, sums over paths and costs with the compiled Dafny.
module Comparison.Recursions

open System
open Expecto
open Fractions
open AoiiVerified.Spec
open AoiiVerified.Spec.Certificates
open AoiiVerified.Spec.General
open Comparison.Bridge

let private bothOutcomes = [ "possible"; "impossible" ]

/// Runs `slot` on each pull in turn, and stops at the first impossible one. `slot` is given the history so far and the
/// specification's state. It compares the two sides, and returns the estimate and the next state.
let private walk
    (first: 'State)
    (slot: Proved.Problems._IHistory -> 'State -> int * Observation -> (int * 'State) option)
    =
    let rec onwards (before: History) (estimates: int list) (state: 'State) (pulls: History) : string list =
        match pulls with
        | [] -> []
        | pull :: rest ->
            match slot (history before estimates) state pull with
            | None -> [ "impossible" ]
            | Some(estimate, next) -> "possible" :: onwards (before @ [ pull ]) (estimates @ [ estimate ]) next rest

    onwards [] [] first

let private after (before: Proved.Problems._IHistory) (action: int, seen: Observation) (estimate: int) =
    Proved.Problems.History.create_Slot (before, bigint action, observation seen, bigint estimate)

/// The stages of one slot as the compiled Dafny computes them, converted to the specification's types.
type private ProvedSlot(problem: GeneralProblem<Rational>, before: Proved.Problems._IHistory, pull: int * Observation) =
    let p, action, seen = proved problem, bigint (fst pull), observation (snd pull)
    let b = Beliefs.Filter(p, before).dtor_value
    let atPull = Beliefs.AtPull(p, b)
    let conditioned = option (Beliefs.Condition(p, atPull, action, seen))
    let aged = option (Beliefs.Predict(p, b, action, seen))
    let table (f: Func<_, _>) = belief problem f.Invoke

    let marginal b =
        vector problem (fun i -> Beliefs.Marginal(p, b, i))

    member _.Chance(seen: Observation) : Rational =
        rational (Beliefs.Chance(p, b, action, observation seen))

    member this.Outcomes: (Observation * Rational) list =
        [ Erased; Reading 0; Reading 1; Reading 2 ]
        |> List.map (fun seen -> seen, this.Chance seen)
        |> List.filter (fun (_, chance) -> not chance.Value.IsZero)

    member _.AtPull = table atPull
    member _.Conditioned = Option.map table conditioned
    member _.Aged = Option.map table aged
    member _.AgeAware = int (Beliefs.AgeAware(p, aged.Value, 0I))

    /// The scores of the problem's rule. Last-value has none after an erasure.
    member _.Scores: Rational[] option =
        match problem.Rule with
        | EstimateRule.Map -> Some(marginal aged.Value)
        | EstimateRule.AgeAware -> Some(vector problem (fun guess -> Beliefs.Score(p, aged.Value, guess)))
        | EstimateRule.LastValue -> if seen.is_Erased then None else Some(marginal conditioned.Value)

    /// The new belief and its cost.
    member _.End(estimate: int) : Belief<Rational> * Rational =
        let next = Beliefs.Filter(p, after before pull estimate).dtor_value
        table next, rational (Beliefs.Cost(p, next, bigint estimate))

let private step (random: Random) : string list =
    let problem = Draw.general random

    let slot before (known: Knowledge<Rational>) (action, seen) =
        let theirs, stages = ProvedSlot(problem, before, (action, seen)), Step.predict problem known action seen
        same "outcomes" theirs.Outcomes (List.sort (Step.outcomes problem known action))
        same "conditioned" theirs.Conditioned (stages |> Option.map _.Conditioned)
        same "aged" theirs.Aged (stages |> Option.map _.Aged)

        stages
        |> Option.map (fun stages ->
            same "chance" (theirs.Chance seen) stages.Chance
            same "at the pull" theirs.AtPull stages.AtPull
            theirs.Scores |> Option.iter (fun scores -> same "scores" scores stages.Scores)
            let byRule = (Step.next problem known action seen).Value

            if problem.Rule = EstimateRule.AgeAware then
                same "estimate" theirs.AgeAware byRule.Estimate

            let next = Draw.oneOf random [ byRule; Step.commit stages (random.Next problem.Transitions.Length) ]
            same "belief and cost" (theirs.End next.Estimate) (next.Belief, Step.cost problem next)
            next.Estimate, next)

    walk (Step.initial problem) slot (Draw.pulls random problem 5)

let private paperBelief (random: Random) : string list =
    let paper = Draw.paper random
    let problem = GeneralProblem.ofPaper paper

    let slot before (b: Belief<Rational>) (action, seen) =
        let theirs, conditioned =
            ProvedSlot(problem, before, (action, seen)), Belief.condition paper b action seen

        let aged = Option.map (Belief.advance paper) conditioned
        same "outcomes" theirs.Outcomes (List.sort (Belief.outcomes paper b action))
        same "stages" (theirs.Conditioned, theirs.Aged) (conditioned, aged)
        let result = Belief.step paper b action seen
        same "possible" theirs.Aged.IsSome result.IsSome

        for estimate, next in Option.toList result do
            same "scores" theirs.Scores (Option.map (Belief.scores paper) aged)
            same "belief and cost" (theirs.End estimate) (next, Belief.cost next)

            if paper.Estimator = Estimator.AgeAware then
                same "estimate" theirs.AgeAware estimate

        result

    walk (Belief.initial paper) slot (Draw.pulls random problem 5)

/// P(state, age | history) and the expected penalty, by the proved sum over paths.
let private posterior (problem: GeneralProblem<Rational>) (h: Proved.Problems._IHistory) =
    let p = proved problem

    if PathSums.Evidence(p, h).num.IsZero then
        None
    else
        Some(belief problem (fun cell -> PathSums.Posterior(p, h, cell)), rational (PathSums.CappedPenalty(p, h)))

let private paths (random: Random) : string list =
    let problem = { Draw.general random with Rule = EstimateRule.AgeAware }
    let pulls = Draw.pulls random problem 3
    let estimates = Draw.estimates random problem pulls
    let counted = Paths.posterior problem pulls (List.rev (problem.Initial :: estimates))
    same "posterior" (posterior problem (history pulls estimates)) counted

    if counted.IsSome then
        let byRule = (List.rev (Paths.estimates problem pulls)).Tail
        let last = pulls.Length - 1
        let before = history (List.take last pulls) (List.take last byRule)
        same "estimate" (ProvedSlot(problem, before, pulls[last]).AgeAware) byRule[last]

    [ if counted.IsSome then "possible" else "impossible" ]

let private paperDefinition (random: Random) : string list =
    let paper = Draw.paper random
    let problem = GeneralProblem.ofPaper paper

    let slot before (earlier: History) pull =
        let counted = Definition.posterior paper (earlier @ [ pull ])
        let estimate = counted |> Option.map fst |> Option.defaultValue 0
        same "posterior" (posterior problem (after before pull estimate) |> Option.map fst) (Option.map snd counted)

        if counted.IsSome && paper.Estimator = Estimator.AgeAware then
            same "estimate" (ProvedSlot(problem, before, pull).AgeAware) estimate

        counted |> Option.map (fun _ -> estimate, earlier @ [ pull ])

    walk [] slot (Draw.pulls random problem 3)

/// (π, m) and their cost, by the proved recursion.
let private moments (problem: GeneralProblem<Rational>) (h: Proved.Problems._IHistory) =
    let p = proved problem

    option (NoCap.MomentFilter(p, h))
    |> Option.map (fun z ->
        (vector problem z.dtor_pi.Invoke, vector problem z.dtor_m.Invoke),
        rational (NoCap.MomentCost(p, z, Problems.Estimate(p, h))))

let private uncapped (random: Random) : string list =
    let problem = Draw.general random
    let b = (Step.initial problem).Belief

    let slot before z (action, seen) =
        let estimate = random.Next problem.Transitions.Length
        let next = Uncapped.step problem z action seen estimate
        let costed = next |> Option.map (fun z -> z, Uncapped.cost problem (snd z) estimate)
        same "moments and cost" (moments problem (after before (action, seen) estimate)) costed
        next |> Option.map (fun z -> estimate, z)

    walk (Belief.marginal b, Belief.moment b) slot (Draw.pulls random problem 5)

let private paperMoments (random: Random) : string list =
    let paper = Draw.paper random
    let problem = GeneralProblem.ofPaper paper

    let slot before z (action, seen) =
        let next = Moments.step paper z action seen
        let h = after before (action, seen) (next |> Option.map fst |> Option.defaultValue 0)
        same "moments" (moments problem h |> Option.map fst) (Option.map snd next)
        next

    walk (Moments.initial paper) slot (Draw.pulls random problem 5)

/// Compares the expected cost of theorem 6, for a random controller, with the sum of the specification's slot costs.
/// The cap is the horizon, so no age is ever cut off.
let private expectedCost (random: Random) : string list =
    let horizon = random.Next(1, 5)
    let problem = { Draw.general random with Cap = horizon }
    let nodes = Draw.controller random problem

    let rec cost (left: int) (node: ControllerNode) (known: Knowledge<Rational>) : Fraction =
        let later (seen, chance: Rational) : Fraction =
            let next =
                match seen with
                | Erased -> nodes[node.OnErasure]
                | Reading reading -> nodes[node.OnReading[reading]]

            chance.Value
            * cost (left - 1) next (Step.commit (Step.predict problem known node.Pull seen).Value next.Guess)

        let now = (Step.cost problem known).Value + problem.Actions[node.Pull].Price.Value
        if left = 1 then now else now + List.sumBy later (Step.outcomes problem known node.Pull)

    let counted = Policies.ExpectedCost(proved problem, Policies.Run(controller 0 nodes), bigint horizon)
    same "expected cost" (rational counted) (Rational(cost horizon nodes[0] (Step.initial problem)))
    [ $"of length %d{horizon}" ]

let tests: Test list = [
    cases "General.Step" 500 bothOutcomes step
    cases "General.Paths" 300 bothOutcomes paths
    cases "General.Uncapped" 500 bothOutcomes uncapped
    cases "Belief" 300 bothOutcomes paperBelief
    cases "Definition" 200 bothOutcomes paperDefinition
    cases "Moments" 300 bothOutcomes paperMoments
    cases "Expected cost" 200 [ "of length 4" ] expectedCost
]
