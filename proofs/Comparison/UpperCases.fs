/// Makes upper certificates for Checkers.fs: draws them at random, repairs their flaws, and forges them.
module Comparison.UpperCases

open System
open Fractions
open AoiiVerified.Spec
open AoiiVerified.Spec.Certificates
open AoiiVerified.Spec.General

/// A random problem. In a quarter of them every weight is 0. Only then can a negative coefficient for age meet the
/// inequalities, so only then is the check of its sign tested.
let problem (random: Random) : GeneralProblem<Rational> =
    let drawn = Draw.general random
    let states = drawn.Transitions.Length
    let free = Array.create states (Array.create states (Draw.over 1 0))

    if Draw.oneIn random 4 then
        { drawn with Weights = Some free; AgePenalty = None }
    else
        drawn

/// A controller with no values yet, and a bound that is far too low.
let draw (random: Random) (problem: GeneralProblem<Rational>) : UpperCertificate =
    let nodes = Draw.controller random problem

    {
        Upper = Draw.over 1 -100
        UpperUnit = Draw.over 4 (random.Next(1, 4))
        Start = random.Next nodes.Length
        Nodes = nodes
        Values = Array.create nodes.Length [||]
    }

/// Removes a flaw by adding a missing state, or by raising the bound or a value just far enough. None for any other
/// kind of flaw.
let repair (random: Random) (problem: GeneralProblem<Rational>) (certificate: UpperCertificate) (flaw: Flaw) =
    let ofNode (node: int) (change: Layered[] -> Layered[]) =
        Some {
            certificate with
                Values = Array.updateAt node (change certificate.Values[node]) certificate.Values
        }

    match flaw with
    | NoValue(node, state) ->
        let layers =
            Array.init (Draw.layerCount problem) (fun k -> if k = 0 then int64 (random.Next(-4, 5)) else 0L)

        ofNode node (Array.append [| struct (state, layers) |])
    | TooDear(_, _, 0, paid, claimed) ->
        Some { certificate with Upper = Rational(certificate.Upper.Value + paid.Value - claimed.Value) }
    | TooDear(node, state, layer, paid, claimed) ->
        let shortfall = (paid.Value - claimed.Value) / certificate.UpperUnit.Value
        let units = int64 ((shortfall.Numerator + shortfall.Denominator - 1I) / shortfall.Denominator)

        let raised (struct (i, layers): Layered) : Layered =
            struct (i, (if i = state then Array.updateAt layer (layers[layer] + units) layers else layers))

        ofNode node (Array.map raised)
    | _ -> None

/// Lowers the bound by 1e-30, which only a checker with exact arithmetic can notice.
let overclaim (certificate: UpperCertificate) : UpperCertificate = {
    certificate with
        Upper = Rational(certificate.Upper.Value - Fraction(1I, pown 10I 30))
}

/// One small change, which may or may not spoil the certificate.
let forge (random: Random) (problem: GeneralProblem<Rational>) (certificate: UpperCertificate) : UpperCertificate =
    let one (change: 'T -> 'T) : 'T[] -> 'T[] = Draw.changeOne random change
    let nodes = certificate.Nodes.Length

    let ofLayers (change: int64[] -> int64[]) = {
        certificate with
            Values = one (one (fun (struct (i, layers)) -> struct (i, change layers))) certificate.Values
    }

    let negative (struct (i, layers): Layered) : Layered =
        struct (i, layers |> Array.mapi (fun k value -> if k = 0 then value else -1L))

    match random.Next 7 with
    | 0 -> ofLayers (one ((+) -1L))
    | 1 -> ofLayers (one ((+) 1L))
    | 2 -> { certificate with Values = Array.map (Array.map negative) certificate.Values }
    | 3 -> { certificate with Values = one (Draw.dropOne random) certificate.Values }
    | 4 -> { certificate with Nodes = one (fun _ -> Draw.node random problem nodes) certificate.Nodes }
    | 5 -> { certificate with Start = random.Next(nodes + 1) }
    | _ -> { certificate with UpperUnit = Rational(certificate.UpperUnit.Value.Negate()) }
