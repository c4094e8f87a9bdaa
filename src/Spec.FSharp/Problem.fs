// The model of Cosandal, Ulukus and Akar, arXiv 2501.13099. Numbers in brackets, such as (7), are its equations.
// docs/model.md gives the same model in prose, and lists the misprints that are corrected here.
// Everything is generic in a number type 'N, so the same code runs in exact fractions (Rational) and in doubles.
namespace AoiiVerified.Spec

open System.Numerics

/// Something that the monitor can do in a slot: pull one sensor. Idling is an action with success 0 and price 0.
type Action<'N> = {
    /// Reads[i] is the number of the reading that the sensor gives in state i.
    Reads: int[]
    /// ρ, the probability that the reading arrives.
    Success: 'N
    /// The cost of one pull, in units of AoII. It is 0 in the paper.
    Price: 'N
}

/// The rule by which the monitor estimates the state from its belief.
[<RequireQualifiedAccess>]
type Estimator =
    /// The most probable state: the maximum a posteriori (MAP) rule of (4).
    | Map
    /// The estimate that gives the least expected age in this slot. It is not in the paper.
    | AgeAware

/// A Markov source, its sensors and the monitor's estimator. States and actions are numbered from 0.
type Problem<'N when 'N :> INumber<'N>> = {
    /// The transition matrix as sparse rows: for each state i, the pairs (j, P(i, j)) with P(i, j) > 0.
    Transitions: (int * 'N) list[]
    Actions: Action<'N>[]
    /// The state in slot 0, which the monitor knows.
    Initial: int
    /// The largest age, Δ_max in the paper. An age that would pass it stays at it.
    Cap: int
    Estimator: Estimator
}

/// What reaches the monitor one slot after a pull (2): the sensor's reading, or nothing if the channel erased it.
type Observation =
    | Erased
    | Reading of int

/// All that the monitor has done and seen: each slot's action and the observation that followed, oldest first.
type History = (int * Observation) list

/// The monitor's belief (6). b[i][d] is the probability, given the history, that the state is i and the age of
/// incorrect information (AoII) is d. Ages run from 0 to the cap.
type Belief<'N> = 'N[][]

/// How ties between estimates or between actions are broken. The paper gives no rule.
module Ties =
    /// A score within 1e-9 of the best counts as tied with it, so that rounding error does not decide an exact tie.
    let tolerance<'N when 'N :> INumber<'N>> () : 'N = 'N.One / 'N.CreateChecked 1_000_000_000

    /// The first position whose score ties with the largest.
    let firstLargest<'N when 'N :> INumber<'N>> (scores: 'N[]) : int =
        let best: 'N = Array.reduce (fun a b -> 'N.Max(a, b)) scores
        let enough: 'N = best - tolerance<'N>()
        scores |> Array.findIndex (fun score -> score.CompareTo enough >= 0)

    /// The first position whose score ties with the least.
    let firstLeast<'N when 'N :> INumber<'N>> (scores: 'N[]) : int =
        scores |> Array.map (fun score -> 'N.Zero - score) |> firstLargest
