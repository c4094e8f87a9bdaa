/// The belief recursion of the paper. A slot has four steps: condition on the observation, advance the source and the
/// ages, take the estimate, and reset the age where the estimate is right. `step` puts them together.
module AoiiVerified.Spec.Belief

open System.Numerics

let internal total<'N when 'N :> INumber<'N>> (numbers: 'N[]) : 'N =
    let mutable sum = 'N.Zero

    for number in numbers do
        sum <- sum + number

    sum

/// The belief that is sure of one state, at age 0.
let internal certain<'N when 'N :> INumber<'N>> (states: int) (cap: int) (state: int) : Belief<'N> =
    Array.init states (fun i -> Array.init (cap + 1) (fun d -> if i = state && d = 0 then 'N.One else 'N.Zero))

/// The belief of slot 0, in which the state is known and the age is 0.
let initial (problem: Problem<'N>) : Belief<'N> =
    certain problem.Transitions.Length problem.Cap problem.Initial

/// The probability of each state: π(i) = Σ_d b(i, d).
let marginal<'N when 'N :> INumber<'N>> (b: Belief<'N>) : 'N[] = Array.map total b

/// The age moment of each state, which is its share of the expected age: m(i) = Σ_d d · b(i, d).
let moment<'N when 'N :> INumber<'N>> (b: Belief<'N>) : 'N[] =
    b |> Array.map (Array.mapi (fun d mass -> 'N.CreateChecked d * mass) >> total)

/// The cost of a belief, which is its expected AoII (16): r(b) = Σ_i m(i).
let cost<'N when 'N :> INumber<'N>> (b: Belief<'N>) : 'N = total (moment b)

/// Whether a state could have given the observation: the indicator δ of (7). An erasure rules out no state. Unlike the
/// paper's δ, this one depends on the action, because two sensors may use the same reading.
let agrees (problem: Problem<'N>) (action: int) (observation: Observation) (state: int) : bool =
    match observation with
    | Erased -> true
    | Reading reading -> problem.Actions[action].Reads[state] = reading

/// The probability of the states that could have given the observation: Σ_i δ(o, i) · π(i).
let private agreeingMass (problem: Problem<'N>) (b: Belief<'N>) action observation : 'N =
    b
    |> Array.mapi (fun i row -> if agrees problem action observation i then total row else 'N.Zero)
    |> total

/// T(o | b, a), the probability that action a brings observation o under belief b. See (13) and (14).
let probability (problem: Problem<'N>) (b: Belief<'N>) (action: int) (observation: Observation) : 'N =
    let success = problem.Actions[action].Success

    match observation with
    | Erased -> 'N.One - success
    | Reading _ -> success * agreeingMass problem b action observation

/// The observations that can follow an action, each with its probability.
let outcomes (problem: Problem<'N>) (b: Belief<'N>) (action: int) : (Observation * 'N) list =
    let readings = problem.Actions[action].Reads |> Array.distinct |> List.ofArray

    Erased :: List.map Reading readings
    |> List.map (fun observation -> observation, probability problem b action observation)
    |> List.filter (fun (_, chance) -> not ('N.IsZero chance))

/// Bayes' rule (7): keeps the states that agree with the observation, and divides by their total probability. (As
/// printed, (7) has a divisor for each age, and the result does not sum to 1.) None if no such state has any
/// probability.
let condition (problem: Problem<'N>) (b: Belief<'N>) (action: int) (observation: Observation) : Belief<'N> option =
    let mass = agreeingMass problem b action observation

    let row i (cells: 'N[]) =
        if agrees problem action observation i then
            cells |> Array.map (fun cell -> cell / mass)
        else
            Array.create cells.Length 'N.Zero

    if 'N.IsZero mass then None else Some(Array.mapi row b)

/// Computes aged(j, min(d + 1, cap)) += b(i, d) · P(i, j), where `rows` holds P. The general model uses it too.
let internal advanceBy<'N when 'N :> INumber<'N>> (rows: (int * 'N) list[]) (cap: int) (b: Belief<'N>) : Belief<'N> =
    let aged = b |> Array.map (fun row -> Array.create row.Length 'N.Zero)

    for i in 0 .. b.Length - 1 do
        for j, p in rows[i] do
            for d in 0..cap do
                let older = min (d + 1) cap
                aged[j][older] <- aged[j][older] + b[i][d] * p

    aged

/// Moves the source one slot on and adds 1 to every age, as in (9). Mass at the cap stays at the cap, where (9) as
/// printed would lose it.
let advance (problem: Problem<'N>) (b: Belief<'N>) : Belief<'N> =
    advanceBy problem.Transitions problem.Cap b

/// The score of each state as an estimate, of which the largest wins. For MAP (4) it is π(i). For the age-aware rule it
/// is m(i), the expected age that estimating i would reset.
let scores (problem: Problem<'N>) (aged: Belief<'N>) : 'N[] =
    match problem.Estimator with
    | Estimator.Map -> marginal aged
    | Estimator.AgeAware -> moment aged

/// The estimate for a belief that has been advanced: the first state whose score ties with the best.
let estimate (problem: Problem<'N>) (aged: Belief<'N>) : int = Ties.firstLargest (scores problem aged)

/// Moves all the probability of the estimated state to age 0, as in (9), because in that state the monitor is right.
let reset<'N when 'N :> INumber<'N>> (estimate: int) (aged: Belief<'N>) : Belief<'N> =
    let row = aged[estimate]
    Array.updateAt estimate (Array.init row.Length (fun d -> if d = 0 then total row else 'N.Zero)) aged

/// One whole slot (10), giving the new estimate and belief. None if the belief rules the observation out.
let step (problem: Problem<'N>) (b: Belief<'N>) (action: int) (observation: Observation) : (int * Belief<'N>) option =
    condition problem b action observation
    |> Option.map (fun conditioned ->
        let aged = advance problem conditioned
        let guess = estimate problem aged
        guess, reset guess aged)
