// The paper's model, widened by zero delay, noisy sensors, other penalties and the last-value estimator.
// It has a namespace of its own so that its field names never capture a record written for the paper's model.
namespace AoiiVerified.Spec.General

open System.Numerics
open AoiiVerified.Spec

/// Pulling one sensor, which may be noisy. Idling is an action with success 0 and price 0.
type GeneralAction<'N> = {
    /// For each state i, the pairs (o, L(i, o)) with L(i, o) > 0.
    Likelihoods: (int * 'N) list[]
    /// ρ, the probability that the reading arrives.
    Success: 'N
    Price: 'N
}

/// Which state a reading tells of.
[<RequireQualifiedAccess>]
type Delay =
    /// That of the slot in which it arrives.
    | Zero
    /// That of the slot before, as in the paper.
    | One

/// The rule for the estimate.
[<RequireQualifiedAccess>]
type EstimateRule =
    /// The most probable state.
    | Map
    /// The guess that costs least in this slot.
    | AgeAware
    /// After a reading, the most probable state at the time of the pull. Otherwise the estimate stays.
    | LastValue

/// A source, its sensors and the monitor's rules. A slot costs f(age) · W(state, estimate).
type GeneralProblem<'N when 'N :> INumber<'N>> = {
    /// For each state i, the pairs (j, P(i, j)) with P(i, j) > 0.
    Transitions: (int * 'N) list[]
    Actions: GeneralAction<'N>[]
    Initial: int
    Cap: int
    Delay: Delay
    /// f(1), f(2) and so on, with the last holding for older ages. None means f(d) = d.
    AgePenalty: 'N[] option
    /// W[state][estimate], which is 0 on the diagonal. None means 1 off the diagonal.
    Weights: 'N[][] option
    Rule: EstimateRule
}

/// All that the monitor carries from one slot to the next.
type Knowledge<'N> = { Estimate: int; Belief: Belief<'N> }

/// The terms of a problem.
[<RequireQualifiedAccess>]
module GeneralProblem =
    /// The paper's model, as the special case that it is.
    let ofPaper (paper: Problem<'N>) : GeneralProblem<'N> = {
        Transitions = paper.Transitions
        Actions = [|
            for action in paper.Actions ->
                {
                    Likelihoods = action.Reads |> Array.map (fun reading -> [ reading, 'N.One ])
                    Success = action.Success
                    Price = action.Price
                }
        |]
        Initial = paper.Initial
        Cap = paper.Cap
        Delay = Delay.One
        AgePenalty = None
        Weights = None
        Rule = if paper.Estimator = Estimator.Map then EstimateRule.Map else EstimateRule.AgeAware
    }

    /// L(state, o). An erasure is as likely in one state as in any other, so it weighs 1.
    let likelihood (problem: GeneralProblem<'N>) (action: int) (observation: Observation) (state: int) : 'N =
        match observation with
        | Erased -> 'N.One
        | Reading reading ->
            match problem.Actions[action].Likelihoods[state] |> List.tryFind (fun (o, _) -> o = reading) with
            | Some(_, chance) -> chance
            | None -> 'N.Zero

    /// The channel's part in the probability of an observation: ρ, or 1 − ρ for an erasure.
    let channel (problem: GeneralProblem<'N>) (action: int) (observation: Observation) : 'N =
        let success = problem.Actions[action].Success
        if observation = Erased then 'N.One - success else success

    /// The erasure, then each reading that the action has.
    let observations (problem: GeneralProblem<'N>) (action: int) : Observation list =
        let readings = problem.Actions[action].Likelihoods |> Seq.collect id |> Seq.map fst |> Seq.distinct
        Erased :: [ for reading in readings -> Reading reading ]

    /// f(age), which is 0 at age 0.
    let agePenalty (problem: GeneralProblem<'N>) (age: int) : 'N =
        match problem.AgePenalty with
        | Some listed when age > 0 -> listed[min age listed.Length - 1]
        | _ -> 'N.CreateChecked age

    /// W(state, estimate).
    let weight (problem: GeneralProblem<'N>) (state: int) (estimate: int) : 'N =
        match problem.Weights with
        | Some weights -> weights[state][estimate]
        | None -> if state = estimate then 'N.Zero else 'N.One
