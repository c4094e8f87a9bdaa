/// Compares the verdicts of the specification's two certificate checkers with those of the compiled Dafny. A random
/// certificate nearly always fails, so each is first repaired until it only just holds, and then changed slightly.
module Comparison.Checkers

open System
open Expecto
open AoiiVerified.Spec.Certificates
open Comparison.Bridge

/// What the comparison needs for one of the two bounds.
type private Bound<'Certificate> = {
    /// The specification's checker.
    Check: 'Certificate -> Flaw option
    /// The proved checker.
    Accepts: 'Certificate -> bool
    Repair: 'Certificate -> Flaw -> 'Certificate option
    Overclaim: 'Certificate -> 'Certificate
    Forge: 'Certificate -> 'Certificate
}

/// Requires both checkers to agree, and names the verdict. A malformed certificate is not given to the proved checker,
/// because it may have no translation into Dafny's types.
let private verdict (bound: Bound<'Certificate>) (certificate: 'Certificate) : string =
    match bound.Check certificate with
    | Some(Malformed _) -> "Malformed"
    | flaw ->
        same $"acceptance, with the flaw %A{flaw}" (bound.Accepts certificate) flaw.IsNone
        flaw |> Option.map _.GetType().Name |> Option.defaultValue "accepted"

/// Repairs one flaw after another, until there is none or one cannot be repaired. The number of tries is limited,
/// because a controller that can stay wrong for ever has no finite bound, and its repair would never end.
[<TailCall>]
let rec private repaired (bound: Bound<'Certificate>) (tries: int) (certificate: 'Certificate) : 'Certificate =
    match bound.Check certificate |> Option.bind (bound.Repair certificate) with
    | Some better when tries > 0 -> repaired bound (tries - 1) better
    | _ -> certificate

/// The verdicts on nine certificates that are made from one. Each forgery is also tried after repair. Otherwise, a
/// condition that the specification forgot to check could be hidden by another flaw that it does find.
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
