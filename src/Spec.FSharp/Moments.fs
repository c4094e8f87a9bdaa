/// The paper's model with no cap on the age. The belief would then need infinitely many columns, but the cost needs
/// only two numbers for each state: its probability π(i) = Σ_d b(i, d), and its age moment m(i) = Σ_d d · b(i, d).
/// These follow a recursion of their own, and the expected AoII is Σ_i m(i).
module AoiiVerified.Spec.Moments

/// (π, m) at slot 0.
let initial (problem: Problem<'N>) : 'N[] * 'N[] =
    let b = Belief.initial problem
    Belief.marginal b, Belief.moment b

/// One slot, giving the new estimate and (π, m). None if the observation is impossible.
/// Both vectors are conditioned on the observation. Then π' = πP, and w = (m + π)P, as every age grows by 1. The new
/// moment m' is w with 0 at the estimate.
let step
    (problem: Problem<'N>)
    (pi: 'N[], m: 'N[])
    (action: int)
    (observation: Observation)
    : (int * ('N[] * 'N[])) option =
    let agreeing = List.filter (Belief.agrees problem action observation) [ 0 .. pi.Length - 1 ]

    let mass: 'N = agreeing |> List.sumBy (fun i -> pi[i])

    let moved (weight: int -> 'N) : 'N[] =
        let result: 'N[] = Array.create pi.Length 'N.Zero

        for i in agreeing do
            let conditioned: 'N = weight i / mass

            for j, p in problem.Transitions[i] do
                result[j] <- result[j] + conditioned * p

        result

    if 'N.IsZero mass then
        None
    else
        let next, w = moved (fun i -> pi[i]), moved (fun i -> m[i] + pi[i])

        let estimate = Ties.firstLargest (if problem.Estimator = Estimator.Map then next else w)

        Some(estimate, (next, Array.updateAt estimate 'N.Zero w))
