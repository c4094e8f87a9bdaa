/// Which estimates and actions another program may choose and still be right. The paper gives no rule for ties, so a
/// correct program need not choose as this specification does.
module AoiiVerified.Spec.General.Allowed

open System.Numerics
open AoiiVerified.Spec

/// How much freedom a program has in breaking ties.
[<RequireQualifiedAccess>]
type Latitude<'N> =
    /// It must take the first of the tied positions, as the specification does.
    | First
    /// It may take any tied position. Its scores may also be off by this tolerance.
    | Any of tolerance: 'N

/// The allowance for rounding at the boundary of a tie. If the gap between two scores is this close to the tie
/// tolerance, a correct program may find them either tied or not. It is 1e-12, or 1e-14 of a score over 100.
let private roundingMargin<'N when 'N :> INumber<'N>> (score: 'N) : 'N =
    let hundred = 'N.CreateChecked 100
    let scale: 'N = 'N.Max('N.One, 'N.Abs score / hundred)
    scale * (Ties.tolerance<'N>() / 'N.CreateChecked 1000: 'N)

/// The positions that may be chosen as having the least score. Each score is given as a range (lowest, highest),
/// because an action value depends on how ties were broken inside the look-ahead: see Search.ranges.
let least<'N when 'N :> INumber<'N>> (latitude: Latitude<'N>) (ranges: ('N * 'N)[]) : int list =
    let smallest (scores: 'N[]) : 'N =
        scores |> Array.reduce (fun a b -> 'N.Min(a, b))

    let lowest, leastHigh = smallest (Array.map fst ranges), smallest (Array.map snd ranges)
    let surelyTied: 'N = lowest + (Ties.tolerance<'N>() - roundingMargin lowest: 'N)
    let maybeTied: 'N = leastHigh + (Ties.tolerance<'N>() + roundingMargin lowest: 'N)

    // The positions from 0 to `last` whose score could be at most the limit.
    let upTo (limit: 'N) (last: int) = [
        for position in 0..last do
            if (fst ranges[position]).CompareTo limit <= 0 then
                position
    ]

    match latitude with
    | Latitude.Any tolerance -> upTo (maybeTied + tolerance) (ranges.Length - 1)
    // The first position that is surely tied rules out all later ones. An earlier one is allowed if it may be tied.
    | Latitude.First ->
        ranges
        |> Array.tryFindIndex (fun (_, high) -> high.CompareTo surelyTied <= 0)
        |> Option.defaultValue (ranges.Length - 1)
        |> upTo maybeTied

/// The positions that may be chosen as having the largest score, where each score is a single number.
let largest<'N when 'N :> INumber<'N>> (latitude: Latitude<'N>) (scores: 'N[]) : int list =
    scores |> Array.map (fun score -> ('N.Zero - score: 'N), ('N.Zero - score: 'N)) |> least latitude
