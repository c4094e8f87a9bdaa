module internal AoiiVerified.Spec.Certificates.LayerRules

open AoiiVerified.Spec
open AoiiVerified.Spec.General
open RationalArithmetic

/// The layers that bear on later costs. From a list's last age on, growing older costs no more.
let layerCount (problem: GeneralProblem<Rational>) : int =
    match problem.AgePenalty with
    | Some listed -> listed.Length
    | None -> 2

/// The layer that this one adds to in a slot with a wrong estimate: m' = m + π, or u'(k + 1) = u(k).
let olderLayer (problem: GeneralProblem<Rational>) (layer: int) : int =
    if problem.AgePenalty.IsSome then layer + 1 else 1

/// The penalty for 1 in a layer k ≥ 1, before the weight: f(k) − f(k − 1).
let penaltyIncrement (problem: GeneralProblem<Rational>) (layer: int) : Rational =
    GeneralProblem.agePenalty problem layer -. GeneralProblem.agePenalty problem (layer - 1)
