/// The belief recursion of the general model. A slot has two halves. `predict` conditions on the observation and
/// advances the source, in the order that the delay sets. `commit` takes an estimate and resets its age.
/// The estimate is an argument of `commit`, so that it can come from the problem's rule (see `next`), from a program
/// that breaks ties in another way, or from a finite-state controller.
module AoiiVerified.Spec.General.Step

open System.Numerics
open AoiiVerified.Spec

/// The intermediate results of a slot, up to the point at which the estimate is chosen.
type Stages<'N> = {
    /// T(o | b, a), the probability of the observation. It is 0 for an erasure at ρ = 1, or a reading at ρ = 0.
    Chance: 'N
    /// The prior: the belief about the slot that the sensor read, before the observation is taken into account.
    AtPull: Belief<'N>
    /// The posterior: the same belief, given the observation.
    Conditioned: Belief<'N>
    /// The belief about the new slot, with every age as it would be if the estimate were wrong.
    Aged: Belief<'N>
    /// The score of each state as an estimate, under the problem's rule. The largest wins.
    Scores: 'N[]
}

/// The belief and the estimate of slot 0, in which the state is known and the age is 0.
let initial (problem: GeneralProblem<'N>) : Knowledge<'N> = {
    Estimate = problem.Initial
    Belief = Belief.certain problem.Transitions.Length problem.Cap problem.Initial
}

let private advance (problem: GeneralProblem<'N>) (b: Belief<'N>) : Belief<'N> =
    Belief.advanceBy problem.Transitions problem.Cap b

/// The belief about the slot that the next pull reads. With no delay, the source moves before it is read.
let private atPull (problem: GeneralProblem<'N>) (b: Belief<'N>) : Belief<'N> =
    if problem.Delay = Delay.Zero then advance problem b else b

/// The normalising constant of Bayes' rule: Σ_i π(i) · L(i, o).
let private evidence (problem: GeneralProblem<'N>) (pi: 'N[]) (action: int) (observation: Observation) : 'N =
    pi
    |> Array.mapi (fun i mass -> mass * GeneralProblem.likelihood problem action observation i)
    |> Belief.total

/// Each state's share of the expected penalty, before the weights: Σ_d f(d) · b(i, d).
let internal penalties (problem: GeneralProblem<'N>) (b: Belief<'N>) : 'N[] =
    let f = Array.init b[0].Length (GeneralProblem.agePenalty problem)
    b |> Array.map (Array.mapi (fun d mass -> f[d] * mass) >> Belief.total)

/// The expected penalty of an estimate, from each state's share: Σ_i byState(i) · W(i, estimate).
let private weightedPenalty (problem: GeneralProblem<'N>) (byState: 'N[]) (estimate: int) : 'N =
    byState
    |> Array.mapi (fun i penalty -> penalty * GeneralProblem.weight problem i estimate)
    |> Belief.total

/// The expected penalty of the slot: r = Σ_i Σ_d b(i, d) · f(d) · W(i, estimate). It includes no price.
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

/// The first half of a slot, which is everything before the estimate. None if the belief rules the observation out.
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
            // With equal weights, the cheapest estimate is the state with the largest share of the penalty, because
            // that share is what the reset removes.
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

/// The second half of a slot: takes the given estimate, and moves the probability of that state to age 0.
let commit<'N when 'N :> INumber<'N>> (stages: Stages<'N>) (estimate: int) : Knowledge<'N> = {
    Estimate = estimate
    Belief = Belief.reset estimate stages.Aged
}

/// A whole slot under the problem's own rule. The estimate is the first state whose score ties with the best. None if
/// the belief rules the observation out.
let next
    (problem: GeneralProblem<'N>)
    (known: Knowledge<'N>)
    (action: int)
    (observation: Observation)
    : Knowledge<'N> option =
    predict problem known action observation
    |> Option.map (fun stages -> commit stages (Ties.firstLargest stages.Scores))
