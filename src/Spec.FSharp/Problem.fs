// The specification of Cosandal, Ulukus and Akar, arXiv 2501.13099. Numbers in brackets are its equations.
// Everything is written over a number type 'N, so that one text runs in exact fractions and in doubles.
namespace AoiiVerified.Spec

open System.Numerics

/// Pulling one sensor. Idling is an action with success 0 and price 0.
type Action<'N> = {
    /// The reading of each state.
    Reads: int[]
    /// ρ, the probability that the reading arrives.
    Success: 'N
    Price: 'N
}

/// The rule for the estimate.
[<RequireQualifiedAccess>]
type Estimator =
    /// The most probable state (4).
    | Map
    /// The state that leaves the least expected age.
    | AgeAware

/// A source, its sensors and the monitor's rules. States and actions are numbered from 0.
type Problem<'N when 'N :> INumber<'N>> = {
    /// For each state i, the pairs (j, P(i, j)) with P(i, j) > 0.
    Transitions: (int * 'N) list[]
    Actions: Action<'N>[]
    Initial: int
    Cap: int
    Estimator: Estimator
}

/// What arrives one slot after a pull (2).
type Observation =
    | Erased
    | Reading of int

/// The action of each slot and what then arrived, oldest first.
type History = (int * Observation) list

/// b[i][d], the probability of state i and age d given the history (6).
type Belief<'N> = 'N[][]

/// The rule for ties, which the paper leaves open.
module Ties =
    /// Scores this close to the best are tied: 1e-9.
    let tolerance<'N when 'N :> INumber<'N>> () : 'N = 'N.One / 'N.CreateChecked 1_000_000_000

    /// The first position whose score ties with the largest.
    let firstLargest<'N when 'N :> INumber<'N>> (scores: 'N[]) : int =
        let best: 'N = Array.reduce (fun a b -> 'N.Max(a, b)) scores
        let enough: 'N = best - tolerance<'N>()
        scores |> Array.findIndex (fun score -> score.CompareTo enough >= 0)

    /// The first position whose score ties with the least.
    let firstLeast<'N when 'N :> INumber<'N>> (scores: 'N[]) : int =
        scores |> Array.map (fun score -> 'N.Zero - score) |> firstLargest
