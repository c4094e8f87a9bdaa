/// The choices that ties allow. The paper gives no rule, so another program may break a tie in any way.
module AoiiVerified.Spec.General.Allowed

open System.Numerics
open AoiiVerified.Spec

/// How much room a choice has.
[<RequireQualifiedAccess>]
type Latitude<'N> =
    /// Only the first of the tied positions.
    | First
    /// Any position that ties, give or take this tolerance in its score.
    | Any of tolerance: 'N

/// How near a gap must be to the tolerance for rounding to put it on either side: 1e-12, or more for scores over 100.
let private roundingMargin<'N when 'N :> INumber<'N>> (score: 'N) : 'N =
    let hundred = 'N.CreateChecked 100
    let scale: 'N = 'N.Max('N.One, 'N.Abs score / hundred)
    scale * (Ties.tolerance<'N>() / 'N.CreateChecked 1000: 'N)

/// The positions that may be chosen as least, given the lowest and highest that each score may be.
let least<'N when 'N :> INumber<'N>> (latitude: Latitude<'N>) (ranges: ('N * 'N)[]) : int list =
    let smallest (scores: 'N[]) : 'N =
        scores |> Array.reduce (fun a b -> 'N.Min(a, b))

    let lowest, leastHigh = smallest (Array.map fst ranges), smallest (Array.map snd ranges)
    let surelyTied: 'N = lowest + (Ties.tolerance<'N>() - roundingMargin lowest: 'N)
    let maybeTied: 'N = leastHigh + (Ties.tolerance<'N>() + roundingMargin lowest: 'N)

    let upTo (limit: 'N) (last: int) = [
        for position in 0..last do
            if (fst ranges[position]).CompareTo limit <= 0 then
                position
    ]

    match latitude with
    | Latitude.Any tolerance -> upTo (maybeTied + tolerance) (ranges.Length - 1)
    | Latitude.First ->
        ranges
        |> Array.tryFindIndex (fun (_, high) -> high.CompareTo surelyTied <= 0)
        |> Option.defaultValue (ranges.Length - 1)
        |> upTo maybeTied

/// The positions that may be chosen as largest.
let largest<'N when 'N :> INumber<'N>> (latitude: Latitude<'N>) (scores: 'N[]) : int list =
    scores |> Array.map (fun score -> ('N.Zero - score: 'N), ('N.Zero - score: 'N)) |> least latitude
