/// Makes certificates for a monitor that holds the last value, from those of LowerCases.fs and UpperCases.fs.
module Comparison.LastValueCases

open System
open System.Text.RegularExpressions
open AoiiVerified.Spec
open AoiiVerified.Spec.Certificates
open AoiiVerified.Spec.General

/// A lower certificate, after the estimate that each of its points holds.
type Held = int option[] * LowerCertificate

/// Gives the problem sensors that read the state, under shuffled names. One state may have two readings, and one name
/// may be unused. An action whose success is 0 keeps its readings, and so do a few others, which may be ambiguous.
let withExactSensors (random: Random) (problem: GeneralProblem<Rational>) : GeneralProblem<Rational> =
    let states = problem.Transitions.Length

    let exact (action: GeneralAction<Rational>) =
        let names, twice = Array.randomShuffleWith random [| 0..states |], random.Next(2 * states)

        let readings (i: int) =
            if i = twice then
                [ names[i], Draw.over 3 1; names[states], Draw.over 3 2 ]
            else
                [ names[i], Draw.over 1 1 ]

        if action.Success.Value.IsZero || Draw.oneIn random 20 then
            action
        else
            { action with Likelihoods = Array.init states readings }

    { problem with Actions = Array.map exact problem.Actions }

/// The corner points are free, and most others hold an estimate. The splits take no notice of that until repaired.
let drawLower (random: Random) (problem: GeneralProblem<Rational>) : Held =
    let states, certificate = problem.Transitions.Length, LowerCases.draw random problem

    let held (k: int) =
        if k < states || Draw.oneIn random 4 then None else Some(random.Next states)

    Array.init certificate.Points.Length held, certificate

/// Takes a point out of a split if the checker says that it holds the wrong estimate. So the rule is not repeated here,
/// and a wrong part that the checker overlooks stays in, for the proved checker to find.
let repairLower ((held, certificate): Held) (flaw: Flaw) : Held option =
    let without (k: int) (s: int) (part: int) : LowerCertificate =
        let point = certificate.Points[k]
        let parts = point.Splits[s].Parts |> Array.filter (fun (struct (other, _)) -> other <> part)
        let splits = Array.updateAt s { point.Splits[s] with Parts = parts } point.Splits
        { certificate with Points = Array.updateAt k { point with Splits = splits } certificate.Points }

    match flaw with
    | Malformed what ->
        let found = Regex.Match(what, @"^split (\d+) of point (\d+) uses point (\d+)")
        let number (group: int) = int found.Groups[group].Value
        if found.Success then Some(held, without (number 2) (number 1) (number 3)) else None
    | _ -> LowerCases.repair certificate flaw |> Option.map (fun repaired -> held, repaired)

/// One small change, to the certificate or to what a point holds.
let forgeLower (random: Random) ((held, certificate): Held) : Held =
    let states = certificate.Corners.Length

    // Adds the last point to some of one point's splits. Its weight is 0, so that no other flaw hides a wrong part.
    let withPart (isChosen: Split -> bool) : Held =
        let ofSplit (split: Split) =
            let added = Array.append split.Parts [| struct (held.Length - 1, 0) |]
            if isChosen split then { split with Parts = added } else split

        let ofPoint (point: Point) = { point with Splits = Array.map ofSplit point.Splits }
        held, { certificate with Points = Draw.changeOne random ofPoint certificate.Points }

    match random.Next 12 with
    | 0 -> Draw.dropOne random held, certificate
    | 1 -> Draw.changeOne random (fun _ -> Some states) held, certificate
    | 2 -> Draw.changeOne random (fun _ -> Some(random.Next states)) held, certificate
    | 3 -> Array.map (Option.map (fun _ -> random.Next states)) held, certificate
    | 4 -> Array.map (fun _ -> None) held, certificate
    | 5
    | 6 -> withPart _.After.IsNone
    | 7
    | 8 -> withPart (fun split -> split.After.IsSome && Draw.oneIn random 2)
    | _ -> held, LowerCases.forge random certificate

/// A controller that holds the last value, with no values yet. Links that no reading can take lead anywhere.
let drawUpper (random: Random) (problem: GeneralProblem<Rational>) : UpperCertificate =
    let states = problem.Transitions.Length

    let estimates =
        Array.append [| 0 .. states - 1 |] (Array.init (random.Next 3) (fun _ -> random.Next states))

    let nodeWith (estimate: int option) : int =
        [ 0 .. estimates.Length - 1 ]
        |> List.filter (fun n -> Option.forall ((=) estimates[n]) estimate)
        |> Draw.oneOf random

    let node (estimate: int) : ControllerNode =
        let pull = random.Next problem.Actions.Length
        let arrives = not problem.Actions[pull].Success.Value.IsZero

        {
            Guess = estimate
            Pull = pull
            OnReading = Array.init 5 (fun r -> nodeWith (if arrives then Bridge.stateRead problem pull r else None))
            OnErasure = nodeWith (Some estimate)
        }

    {
        UpperCases.draw random problem with
            Start = nodeWith (Some problem.Initial)
            Nodes = Array.map node estimates
            Values = Array.create estimates.Length [||]
    }

/// One small change, to the certificate or to one link.
let forgeUpper (random: Random) (problem: GeneralProblem<Rational>) (certificate: UpperCertificate) : UpperCertificate =
    let anyNode _ = random.Next certificate.Nodes.Length

    let ofNode (change: ControllerNode -> ControllerNode) = {
        certificate with
            Nodes = Draw.changeOne random change certificate.Nodes
    }

    match random.Next 4 with
    | 0 -> ofNode (fun node -> { node with OnErasure = anyNode node })
    | 1 -> ofNode (fun node -> { node with OnReading = Draw.changeOne random anyNode node.OnReading })
    | _ -> UpperCases.forge random problem certificate
