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

/// The flaws of the last value are all reported as Malformed. These are their names, each with words of its message.
let private lowerFlaws, upperFlaws =
    let ambiguous = "ambiguous reading", "can come from"

    [
        ambiguous
        "unknown held estimate", "holds an estimate that does not exist"
        "wrong part after an erasure", "last value after an erasure"
        "wrong part after a reading", "last value after its reading"
    ],
    [
        ambiguous
        "wrong start", "is not the initial state"
        "wrong link after an erasure", "changes its estimate"
        "wrong link after a reading", "leads to a node whose estimate"
    ]

/// Requires both checkers to agree, and names the verdict. A certificate that is malformed in any other way than those
/// above is not given to the proved checker, because it may have no translation into Dafny's types.
let private verdict (bound: Bound<'Certificate>) (certificate: 'Certificate) : string =
    let flaw = bound.Check certificate

    let name =
        match flaw with
        | None -> "accepted"
        | Some(Malformed what) ->
            lowerFlaws @ upperFlaws
            |> List.tryPick (fun (name, words) -> if what.Contains words then Some name else None)
            |> Option.defaultValue "Malformed"
        | Some other -> other.GetType().Name

    if name <> "Malformed" then
        same $"acceptance, with the flaw %A{flaw}" (bound.Accepts certificate) flaw.IsNone

    name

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
        Accepts = fun certificate -> Checker.AcceptsLower(p, freeLower certificate)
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
        Accepts = fun certificate -> Checker.AcceptsUpper(p, upper free certificate)
        Repair = UpperCases.repair random problem
        Overclaim = UpperCases.overclaim
        Forge = UpperCases.forge random problem
    }

let private lastValueLowerBound (random: Random) : string list =
    let problem = Draw.general random |> LastValueCases.withExactSensors random
    let p, estimator = proved problem, lastValue problem
    let exact = Policies.ReadsTheState(p, estimator.dtor_valueOf)

    LastValueCases.drawLower random problem
    |> verdicts {
        Check = fun (held, certificate) -> LowerBound.checkLastValue problem held certificate
        Accepts = fun (held, certificate) -> exact && Checker.AcceptsLower(p, lower estimator held certificate)
        Repair = LastValueCases.repairLower
        Overclaim = fun (held, certificate) -> held, LowerCases.overclaim certificate
        Forge = LastValueCases.forgeLower random
    }

let private lastValueUpperBound (random: Random) : string list =
    let problem = UpperCases.problem random |> LastValueCases.withExactSensors random
    let p, estimator = proved problem, lastValue problem
    let exact = Policies.ReadsTheState(p, estimator.dtor_valueOf)

    LastValueCases.drawUpper random problem
    |> verdicts {
        Check = UpperBound.checkLastValue problem
        Accepts = fun certificate -> exact && Checker.AcceptsUpper(p, upper estimator certificate)
        Repair = UpperCases.repair random problem
        Overclaim = UpperCases.overclaim
        Forge = LastValueCases.forgeUpper random problem
    }

let tests: Test list =
    let below = [ "accepted"; "Malformed"; "NoCorner"; "Overdrawn"; "TooCheap" ]
    let above = [ "accepted"; "Malformed"; "NoValue"; "TooDear" ]

    [
        cases "LowerBound" 100 below lowerBound
        cases "UpperBound" 400 above upperBound
        cases "LastValueLowerBound" 80 (below @ List.map fst lowerFlaws) lastValueLowerBound
        cases "LastValueUpperBound" 120 (above @ List.map fst upperFlaws) lastValueUpperBound
    ]
