/// The specification's two checkers, against the proved one.
module Comparison.Checkers

open System
open Expecto
open AoiiVerified.Spec.Certificates
open Comparison.Bridge

/// One side of a solution: both checkers, and the means to make cases for them.
type private Bound<'Certificate> = {
    Check: 'Certificate -> Flaw option
    Accepts: 'Certificate -> bool
    Repair: 'Certificate -> Flaw -> 'Certificate option
    Overclaim: 'Certificate -> 'Certificate
    Forge: 'Certificate -> 'Certificate
}

/// The verdicts must agree. A malformed certificate is not put to the proved checker, as it may have no translation.
let private verdict (bound: Bound<'Certificate>) (certificate: 'Certificate) : string =
    match bound.Check certificate with
    | Some(Malformed _) -> "Malformed"
    | flaw ->
        same $"acceptance, with the flaw %A{flaw}" (bound.Accepts certificate) flaw.IsNone
        flaw |> Option.map _.GetType().Name |> Option.defaultValue "accepted"

/// Mends until there is no flaw, or no remedy. A controller that stays wrong for ever has none, so there is a limit.
[<TailCall>]
let rec private repaired (bound: Bound<'Certificate>) (tries: int) (certificate: 'Certificate) : 'Certificate =
    match bound.Check certificate |> Option.bind (bound.Repair certificate) with
    | Some better when tries > 0 -> repaired bound (tries - 1) better
    | _ -> certificate

/// A forgery is also mended, so that a condition which the specification forgot is not hidden by another flaw.
let private verdicts (bound: Bound<'Certificate>) (drawn: 'Certificate) : string list =
    let tight = repaired bound 300 drawn
    let forged = List.init 3 (fun _ -> bound.Forge tight)

    [ drawn; tight; bound.Overclaim tight ] @ forged @ List.map (repaired bound 30) forged
    |> List.map (verdict bound)

let private lowerBound (random: Random) : string list =
    let problem = Draw.general random
    let p = proved problem

    LowerCases.draw random problem
    |> verdicts {
        Check = LowerBound.check problem
        Accepts = fun certificate -> Checker.AcceptsLower(p, lower certificate)
        Repair = LowerCases.repair
        Overclaim = LowerCases.overclaim
        Forge = LowerCases.forge random
    }

let private upperBound (random: Random) : string list =
    let problem = UpperCases.problem random
    let p = proved problem

    UpperCases.draw random problem
    |> verdicts {
        Check = UpperBound.check problem
        Accepts = fun certificate -> Checker.AcceptsUpper(p, upper certificate)
        Repair = UpperCases.repair random problem
        Overclaim = UpperCases.overclaim
        Forge = UpperCases.forge random problem
    }

let tests: Test list = [
    cases "LowerBound" 100 [ "accepted"; "Malformed"; "NoCorner"; "Overdrawn"; "TooCheap" ] lowerBound
    cases "UpperBound" 400 [ "accepted"; "Malformed"; "NoValue"; "TooDear" ] upperBound
]
