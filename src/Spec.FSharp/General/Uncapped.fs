/// The general model with no cap on the age, for the penalty f(d) = d. As in Moments.fs, the belief is replaced by each
/// state's probability π(i) = Σ_d b(i, d) and age moment m(i) = Σ_d d · b(i, d).
/// A listed penalty does not need this. It is constant from its last age on, so a cap of its length is already exact.
module AoiiVerified.Spec.General.Uncapped

open AoiiVerified.Spec

/// One slot with a given estimate. The source moves, which gives π' = πP and m' = (m + π)P. Both vectors are
/// conditioned on the observation: before the move if the delay is one slot, and after it if there is none. Last, m' is
/// set to 0 at the estimate. None if the observation is impossible.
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

/// The expected penalty of the slot: r = Σ_i m(i) · W(i, estimate).
let cost (problem: GeneralProblem<'N>) (m: 'N[]) (estimate: int) : 'N =
    m |> Array.mapi (fun i age -> age * GeneralProblem.weight problem i estimate) |> Belief.total
