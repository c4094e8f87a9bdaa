/// One slot, in stages: weigh by the likelihood and advance, in the order that the delay sets; take an estimate; reset;
/// and pay. The estimate is given, so that the same step serves a rule, a tie broken another way, and a controller.
module AoiiVerified.Spec.General.Step

open System.Numerics
open AoiiVerified.Spec

/// A slot up to the choice of its estimate.
type Stages<'N> = {
    /// T(o | b, a), which is 0 for an erasure at ρ = 1 or a reading at ρ = 0.
    Chance: 'N
    /// The belief about the slot that the pull read, before the observation.
    AtPull: Belief<'N>
    /// The same, given the observation.
    Conditioned: Belief<'N>
    /// The belief about the new slot, with every age as it would be if the estimate were wrong.
    Aged: Belief<'N>
    /// What the problem's rule maximises over the estimates.
    Scores: 'N[]
}

/// At slot 0 the state is known and the age is 0.
let initial (problem: GeneralProblem<'N>) : Knowledge<'N> = {
    Estimate = problem.Initial
    Belief = Belief.certain problem.Transitions.Length problem.Cap problem.Initial
}

let private advance (problem: GeneralProblem<'N>) (b: Belief<'N>) : Belief<'N> =
    Belief.advanceBy problem.Transitions problem.Cap b

let private atPull (problem: GeneralProblem<'N>) (b: Belief<'N>) : Belief<'N> =
    if problem.Delay = Delay.Zero then advance problem b else b

/// Σ_i π(i) · L(i, o).
let private evidence (problem: GeneralProblem<'N>) (pi: 'N[]) (action: int) (observation: Observation) : 'N =
    pi
    |> Array.mapi (fun i mass -> mass * GeneralProblem.likelihood problem action observation i)
    |> Belief.total

/// Σ_d f(d) · b(i, d) for each state i.
let internal penalties (problem: GeneralProblem<'N>) (b: Belief<'N>) : 'N[] =
    let f = Array.init b[0].Length (GeneralProblem.agePenalty problem)
    b |> Array.map (Array.mapi (fun d mass -> f[d] * mass) >> Belief.total)

let private weightedPenalty (problem: GeneralProblem<'N>) (byState: 'N[]) (estimate: int) : 'N =
    byState
    |> Array.mapi (fun i penalty -> penalty * GeneralProblem.weight problem i estimate)
    |> Belief.total

/// r = Σ_i Σ_d b(i, d) · f(d) · W(i, estimate), the expected cost of the slot.
let cost (problem: GeneralProblem<'N>) (known: Knowledge<'N>) : 'N =
    weightedPenalty problem (penalties problem known.Belief) known.Estimate

/// The observations that can follow an action, each with its probability T(o | b, a).
let outcomes (problem: GeneralProblem<'N>) (known: Knowledge<'N>) (action: int) : (Observation * 'N) list =
    let pi = Belief.marginal (atPull problem known.Belief)

    let chance observation : 'N =
        let channel = GeneralProblem.channel problem action observation
        if observation = Erased then channel else channel * evidence problem pi action observation

    GeneralProblem.observations problem action
    |> List.map (fun observation -> observation, chance observation)
    |> List.filter (fun (_, chance) -> not ('N.IsZero chance))

/// Everything before the estimate. None if no state that has mass can give the observation.
let predict
    (problem: GeneralProblem<'N>)
    (known: Knowledge<'N>)
    (action: int)
    (observation: Observation)
    : Stages<'N> option =
    let read = atPull problem known.Belief
    let mass = evidence problem (Belief.marginal read) action observation
    let channel = GeneralProblem.channel problem action observation

    let weigh i (row: 'N[]) : 'N[] =
        let likelihood = GeneralProblem.likelihood problem action observation i

        row
        |> Array.map (fun cell -> if 'N.IsZero likelihood then 'N.Zero else (cell * likelihood: 'N) / mass)

    if 'N.IsZero mass then
        None
    else
        let conditioned = Array.mapi weigh read
        let aged = if problem.Delay = Delay.Zero then conditioned else advance problem conditioned

        let scores: 'N[] =
            match problem.Rule, observation with
            | EstimateRule.Map, _ -> Belief.marginal aged
            // With equal weights, the guess that costs least is the one that clears the most.
            | EstimateRule.AgeAware, _ when problem.Weights.IsNone -> penalties problem aged
            | EstimateRule.AgeAware, _ ->
                let byState = penalties problem aged
                Array.init aged.Length (fun guess -> 'N.Zero - weightedPenalty problem byState guess)
            | EstimateRule.LastValue, Reading _ -> Belief.marginal conditioned
            | EstimateRule.LastValue, Erased ->
                Array.init aged.Length (fun guess -> if guess = known.Estimate then 'N.One else 'N.Zero)

        Some {
            Chance = if observation = Erased then channel else channel * mass
            AtPull = read
            Conditioned = conditioned
            Aged = aged
            Scores = scores
        }

/// Ends the slot with a given estimate: where that is right, the age is 0.
let commit<'N when 'N :> INumber<'N>> (stages: Stages<'N>) (estimate: int) : Knowledge<'N> = {
    Estimate = estimate
    Belief = Belief.reset estimate stages.Aged
}

/// A whole slot, with the first estimate whose score ties with the best.
let next
    (problem: GeneralProblem<'N>)
    (known: Knowledge<'N>)
    (action: int)
    (observation: Observation)
    : Knowledge<'N> option =
    predict problem known action observation
    |> Option.map (fun stages -> commit stages (Ties.firstLargest stages.Scores))
