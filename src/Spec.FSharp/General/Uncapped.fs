/// With no cap, π(i) = Σ_d b(i, d) and m(i) = Σ_d d · b(i, d) follow a recursion of their own. It serves the penalty
/// f(d) = d. A listed penalty needs none, as it is exact at a cap of its length.
module AoiiVerified.Spec.General.Uncapped

open AoiiVerified.Spec

/// One slot with a given estimate: weigh both by the likelihood, before or after π' = πP and m' = (m + π)P, and then
/// set m' to 0 at the estimate. None if no state that has mass can give the observation.
let step
    (problem: GeneralProblem<'N>)
    (pi: 'N[], m: 'N[])
    (action: int)
    (observation: Observation)
    (estimate: int)
    : ('N[] * 'N[]) option =
    let weigh (vector: 'N[]) : 'N[] =
        vector |> Array.mapi (fun i x -> x * GeneralProblem.likelihood problem action observation i)

    let move (vector: 'N[]) : 'N[] =
        let moved: 'N[] = Array.create vector.Length 'N.Zero

        for i in 0 .. vector.Length - 1 do
            for j, p in problem.Transitions[i] do
                moved[j] <- moved[j] + (vector[i] * p: 'N)

        moved

    let through = if problem.Delay = Delay.Zero then move >> weigh else weigh >> move
    let next, aged = through pi, through (Array.init pi.Length (fun i -> (m[i] + pi[i]: 'N)))
    let mass = Belief.total next
    let scale = Array.map (fun (x: 'N) -> (x / mass: 'N))

    if 'N.IsZero mass then
        None
    else
        Some(scale next, Array.updateAt estimate 'N.Zero (scale aged))

/// r = Σ_i m(i) · W(i, estimate).
let cost (problem: GeneralProblem<'N>) (m: 'N[]) (estimate: int) : 'N =
    m |> Array.mapi (fun i age -> age * GeneralProblem.weight problem i estimate) |> Belief.total
