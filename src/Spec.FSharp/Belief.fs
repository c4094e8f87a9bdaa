/// The recursion: condition, advance, estimate, reset.
module AoiiVerified.Spec.Belief

open System.Numerics

let internal total<'N when 'N :> INumber<'N>> (numbers: 'N[]) : 'N =
    let mutable sum = 'N.Zero

    for number in numbers do
        sum <- sum + number

    sum

let internal certain<'N when 'N :> INumber<'N>> (states: int) (cap: int) (state: int) : Belief<'N> =
    Array.init states (fun i -> Array.init (cap + 1) (fun d -> if i = state && d = 0 then 'N.One else 'N.Zero))

/// At slot 0 the state is known and the age is 0.
let initial (problem: Problem<'N>) : Belief<'N> =
    certain problem.Transitions.Length problem.Cap problem.Initial

/// π(i) = Σ_d b(i, d).
let marginal<'N when 'N :> INumber<'N>> (b: Belief<'N>) : 'N[] = Array.map total b

/// m(i) = Σ_d d · b(i, d).
let moment<'N when 'N :> INumber<'N>> (b: Belief<'N>) : 'N[] =
    b |> Array.map (Array.mapi (fun d mass -> 'N.CreateChecked d * mass) >> total)

/// r(b), the expected AoII (16).
let cost<'N when 'N :> INumber<'N>> (b: Belief<'N>) : 'N = total (moment b)

/// δ of (7). It depends on the action too, since two sensors may share a reading. An erasure rules out no state.
let agrees (problem: Problem<'N>) (action: int) (observation: Observation) (state: int) : bool =
    match observation with
    | Erased -> true
    | Reading reading -> problem.Actions[action].Reads[state] = reading

let private agreeingMass (problem: Problem<'N>) (b: Belief<'N>) action observation : 'N =
    b
    |> Array.mapi (fun i row -> if agrees problem action observation i then total row else 'N.Zero)
    |> total

/// T(o | b, a), from (13) and (14).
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

/// (7), divided by all the mass that agrees with the observation. None if there is no such mass.
let condition (problem: Problem<'N>) (b: Belief<'N>) (action: int) (observation: Observation) : Belief<'N> option =
    let mass = agreeingMass problem b action observation

    let row i (cells: 'N[]) =
        if agrees problem action observation i then
            cells |> Array.map (fun cell -> cell / mass)
        else
            Array.create cells.Length 'N.Zero

    if 'N.IsZero mass then None else Some(Array.mapi row b)

let internal advanceBy<'N when 'N :> INumber<'N>> (rows: (int * 'N) list[]) (cap: int) (b: Belief<'N>) : Belief<'N> =
    let aged = b |> Array.map (fun row -> Array.create row.Length 'N.Zero)

    for i in 0 .. b.Length - 1 do
        for j, p in rows[i] do
            for d in 0..cap do
                let older = min (d + 1) cap
                aged[j][older] <- aged[j][older] + b[i][d] * p

    aged

/// The source moves and every age grows, as in (9). Mass at the cap stays at the cap.
let advance (problem: Problem<'N>) (b: Belief<'N>) : Belief<'N> =
    advanceBy problem.Transitions problem.Cap b

/// What the estimate maximises: π for MAP (4), or the age that a right estimate would clear.
let scores (problem: Problem<'N>) (aged: Belief<'N>) : 'N[] =
    match problem.Estimator with
    | Estimator.Map -> marginal aged
    | Estimator.AgeAware -> moment aged

/// The first state whose score ties with the best.
let estimate (problem: Problem<'N>) (aged: Belief<'N>) : int = Ties.firstLargest (scores problem aged)

/// Where the estimate is right the age is 0, as in (9).
let reset<'N when 'N :> INumber<'N>> (estimate: int) (aged: Belief<'N>) : Belief<'N> =
    let row = aged[estimate]
    Array.updateAt estimate (Array.init row.Length (fun d -> if d = 0 then total row else 'N.Zero)) aged

/// One slot (10): the new estimate and belief. None if no state agrees with the observation.
let step (problem: Problem<'N>) (b: Belief<'N>) (action: int) (observation: Observation) : (int * Belief<'N>) option =
    condition problem b action observation
    |> Option.map (fun conditioned ->
        let aged = advance problem conditioned
        let guess = estimate problem aged
        guess, reset guess aged)
