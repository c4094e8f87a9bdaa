/// How the layers of a belief age, and what they cost. The type Layered says what a layer is.
module internal AoiiVerified.Spec.Certificates.LayerRules

open AoiiVerified.Spec
open AoiiVerified.Spec.General
open RationalArithmetic

/// The number of layers that a state needs. With f(d) = d they are the probability and the age moment. A list of L
/// penalties needs layers 0 to L − 1, because an age of L − 1 or more always costs f(L) in the next wrong slot.
let layerCount (problem: GeneralProblem<Rational>) : int =
    match problem.AgePenalty with
    | Some listed -> listed.Length
    | None -> 2

/// The layer that this one is added to in a slot with a wrong estimate. With f(d) = d it is always layer 1, as
/// m' = m + π. With a listed penalty it is the next layer, as an age of at least k becomes an age of at least k + 1.
let olderLayer (problem: GeneralProblem<Rational>) (layer: int) : int =
    if problem.AgePenalty.IsSome then layer + 1 else 1

/// The penalty for each unit in a layer k ≥ 1, before the weight: f(k) − f(k − 1). This is the tail-sum formula,
/// E[f(age)] = Σ_k (f(k) − f(k − 1)) · P(age ≥ k). With f(d) = d, it gives the age moment a coefficient of 1.
let penaltyIncrement (problem: GeneralProblem<Rational>) (layer: int) : Rational =
    GeneralProblem.agePenalty problem layer -. GeneralProblem.agePenalty problem (layer - 1)
