/// Makes lower certificates for Checkers.fs: draws them at random, repairs their flaws, and forges them.
module Comparison.LowerCases

open System
open Fractions
open AoiiVerified.Spec
open AoiiVerified.Spec.Certificates
open AoiiVerified.Spec.General

let private scale, denominator = 12, 1000

/// A belief on one or two states. Its ages are low, so that it can be part of a mixture for some successors.
let private randomBelief (random: Random) (problem: GeneralProblem<Rational>) : Layered[] =
    let row (mass: int) : Layered =
        let ages = Array.init (random.Next(Draw.layerCount problem)) (fun _ -> int64 (random.Next(mass + 1)))
        struct (random.Next problem.Transitions.Length, Array.append [| int64 mass |] ages)

    let first = random.Next(1, scale + 1)
    if first = scale then [| row scale |] else [| row first; row (scale - first) |]

let private point (random: Random) (problem: GeneralProblem<Rational>) (points: int) (belief: Layered[], excess: int) =
    let successors =
        None
        :: [
            for action in 0 .. problem.Actions.Length - 1 do
                for seen in GeneralProblem.observations problem action do
                    match seen with
                    | Reading reading -> Some(action, reading)
                    | Erased -> ()
        ]

    let split (after: (int * int) option) : Split = {
        After = after
        Denominator = denominator
        Parts = Array.init (random.Next 3) (fun _ -> struct (random.Next points, random.Next denominator))
    }

    // There are two splits of each successor, and a case takes either or neither.
    let choice () : int[] = [|
        for s in 0 .. successors.Length - 1 do
            if not (Draw.oneIn random 4) then
                2 * s + random.Next 2
    |]

    let estimates () : int[] =
        Array.init (random.Next(1, 3)) (fun _ -> random.Next problem.Transitions.Length)

    {
        Known = belief
        Excess = int64 excess
        Splits = [|
            for after in successors do
                yield! [ split after; split after ]
        |]
        Cases = Array.init (random.Next 3) (fun _ -> estimates (), choice ())
        Otherwise = choice ()
    }

/// A certificate that is well formed, but claims a bound that is far too high.
let draw (random: Random) (problem: GeneralProblem<Rational>) : LowerCertificate =
    let states = problem.Transitions.Length
    let corners = Array.init states (fun i -> [| struct (i, [| int64 scale |]) |], random.Next 2)
    let others = Array.init (random.Next 4) (fun _ -> randomBelief random problem, random.Next(-3, 9))

    {
        Lower = Draw.over 1 100
        LowerUnit = Draw.over 8 (random.Next(1, 4))
        Scale = scale
        Corners = Array.init states (fun _ -> int64 (random.Next(-4, 5)))
        Points = Array.append corners others |> Array.map (point random problem (states + others.Length))
    }

/// Removes a flaw by lowering the bound, or a split's weights, just far enough. None for any other kind of flaw.
let repair (certificate: LowerCertificate) (flaw: Flaw) : LowerCertificate option =
    match flaw with
    | TooCheap(_, _, _, paid, claimed) ->
        Some { certificate with Lower = Rational(certificate.Lower.Value - claimed.Value + paid.Value) }
    | Overdrawn(k, s, _, state, layer, taken, there) ->
        let takes (struct (i, amounts): Layered) : bool =
            i = state && layer < amounts.Length && amounts[layer] > 0L

        let shrink (struct (part, weight: int)) =
            let share = Fraction weight * there.Value / taken.Value
            let contributes = Array.exists takes certificate.Points[part].Known
            struct (part, (if contributes then int (share.Numerator / share.Denominator) else weight))

        let point = certificate.Points[k]
        let split = { point.Splits[s] with Parts = Array.map shrink point.Splits[s].Parts }
        let repaired = { point with Splits = Array.updateAt s split point.Splits }
        Some { certificate with Points = Array.updateAt k repaired certificate.Points }
    | _ -> None

/// Raises the bound by 1e-30, which only a checker with exact arithmetic can notice.
let overclaim (certificate: LowerCertificate) : LowerCertificate = {
    certificate with
        Lower = Rational(certificate.Lower.Value + Fraction(1I, pown 10I 30))
}

/// One small change, which may or may not spoil the certificate.
let forge (random: Random) (certificate: LowerCertificate) : LowerCertificate =
    let one (change: 'T -> 'T) : 'T[] -> 'T[] = Draw.changeOne random change
    let nudge (number: int64) : int64 = number + Draw.oneOf random [ -1L; 1L ]

    let ofPoint (change: Point -> Point) = { certificate with Points = one change certificate.Points }

    let ofWeights (change: int -> int) =
        let ofSplit (split: Split) = {
            split with
                Parts = one (fun (struct (k, w)) -> struct (k, change w)) split.Parts
        }

        ofPoint (fun point -> { point with Splits = Array.map ofSplit point.Splits })

    let ofAmounts (change: int64[] -> int64[]) =
        ofPoint (fun point -> { point with Known = one (fun (struct (i, z)) -> struct (i, change z)) point.Known })

    match random.Next 10 with
    | 0 -> { certificate with Corners = one nudge certificate.Corners }
    | 1 -> ofPoint (fun point -> { point with Excess = nudge point.Excess })
    | 2 -> ofPoint (fun point -> { point with Excess = -1L })
    | 3 -> ofWeights ((+) 1)
    | 4 -> ofWeights (fun _ -> -1)
    | 5 -> ofAmounts (one nudge)
    | 6 -> ofAmounts (fun amounts -> [| amounts[0]; -1L |])
    | 7 -> ofPoint (fun point -> { point with Cases = Draw.dropOne random point.Cases })
    | 8 -> ofPoint (fun point -> { point with Otherwise = Array.append point.Otherwise point.Otherwise })
    | _ -> { certificate with LowerUnit = Rational(certificate.LowerUnit.Value.Negate()) }
