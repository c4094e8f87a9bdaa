/// The recursion: condition, advance, estimate, reset.
module AoiiVerified.Spec.Belief

open System.Numerics

let private total<'n when 'n :> INumber<'n>> (numbers: 'n[]) : 'n =
    let mutable sum = 'n.Zero

    for number in numbers do
        sum <- sum + number

    sum

/// At slot 0 the state is known and the age is 0.
let initial (problem: Problem<'n>) : Belief<'n> =
    Array.init problem.Transitions.Length (fun i ->
        Array.init (problem.Cap + 1) (fun d -> if i = problem.Initial && d = 0 then 'n.One else 'n.Zero))

/// π(i) = Σ_d b(i, d).
let marginal<'n when 'n :> INumber<'n>> (b: Belief<'n>) : 'n[] = Array.map total b

/// m(i) = Σ_d d · b(i, d).
let moment<'n when 'n :> INumber<'n>> (b: Belief<'n>) : 'n[] =
    b |> Array.map (Array.mapi (fun d mass -> 'n.CreateChecked d * mass) >> total)

/// r(b), the expected AoII (16).
let cost<'n when 'n :> INumber<'n>> (b: Belief<'n>) : 'n = total (moment b)

/// δ of (7). It depends on the action too, since two sensors may share a reading. An erasure rules out no state.
let agrees (problem: Problem<'n>) (action: int) (observation: Observation) (state: int) : bool =
    match observation with
    | Erased -> true
    | Reading reading -> problem.Actions[action].Reads[state] = reading

let private agreeingMass (problem: Problem<'n>) (b: Belief<'n>) action observation : 'n =
    b
    |> Array.mapi (fun i row -> if agrees problem action observation i then total row else 'n.Zero)
    |> total

/// T(o | b, a), from (13) and (14).
let probability (problem: Problem<'n>) (b: Belief<'n>) (action: int) (observation: Observation) : 'n =
    let success = problem.Actions[action].Success

    match observation with
    | Erased -> 'n.One - success
    | Reading _ -> success * agreeingMass problem b action observation

/// The observations that can follow an action, each with its probability.
let outcomes (problem: Problem<'n>) (b: Belief<'n>) (action: int) : (Observation * 'n) list =
    Erased :: [ for reading in Array.distinct problem.Actions[action].Reads -> Reading reading ]
    |> List.map (fun observation -> observation, probability problem b action observation)
    |> List.filter (fun (_, chance) -> not ('n.IsZero chance))

/// (7), divided by all the mass that agrees with the observation. None if there is no such mass.
let condition (problem: Problem<'n>) (b: Belief<'n>) (action: int) (observation: Observation) : Belief<'n> option =
    let mass = agreeingMass problem b action observation

    let row i (cells: 'n[]) =
        if agrees problem action observation i then
            cells |> Array.map (fun cell -> cell / mass)
        else
            Array.create cells.Length 'n.Zero

    if 'n.IsZero mass then None else Some(Array.mapi row b)

/// The source moves and every age grows, as in (9). Mass at the cap stays at the cap.
let advance (problem: Problem<'n>) (b: Belief<'n>) : Belief<'n> =
    let aged = b |> Array.map (fun row -> Array.create row.Length 'n.Zero)

    for i in 0 .. b.Length - 1 do
        for j, p in problem.Transitions[i] do
            for d in 0 .. problem.Cap do
                let older = min (d + 1) problem.Cap
                aged[j][older] <- aged[j][older] + b[i][d] * p

    aged

/// What the estimate maximises: π for MAP (4), or the age that a right estimate would clear.
let scores (problem: Problem<'n>) (aged: Belief<'n>) : 'n[] =
    match problem.Estimator with
    | Estimator.Map -> marginal aged
    | Estimator.AgeAware -> moment aged

/// The first state whose score ties with the best.
let estimate (problem: Problem<'n>) (aged: Belief<'n>) : int = Ties.firstLargest (scores problem aged)

/// Where the estimate is right the age is 0, as in (9).
let reset<'n when 'n :> INumber<'n>> (estimate: int) (aged: Belief<'n>) : Belief<'n> =
    let row = aged[estimate]
    Array.updateAt estimate (Array.init row.Length (fun d -> if d = 0 then total row else 'n.Zero)) aged

/// One slot (10): the new estimate and belief. None if no state agrees with the observation.
let step (problem: Problem<'n>) (b: Belief<'n>) (action: int) (observation: Observation) : (int * Belief<'n>) option =
    condition problem b action observation
    |> Option.map (fun conditioned ->
        let aged = advance problem conditioned
        let guess = estimate problem aged
        guess, reset guess aged)
