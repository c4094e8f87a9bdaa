[<AutoOpen>]
module Comparison.Harness

open System
open Expecto
open AoiiVerified.Spec
open AoiiVerified.Spec.General

let private seed: int =
    match Environment.GetEnvironmentVariable "AOII_SEED" with
    | null -> 1
    | text -> int text

/// Requires the specification to give exactly what the proved text gives.
let same (what: string) (proved: 'T) (specified: 'T) : unit =
    if proved <> specified then
        failtestf "%s: the proved text gives %A, and the specification %A" what proved specified

/// The problem in Dafny's terms, which must meet the theorems' premises.
let proved (problem: GeneralProblem<Rational>) : Proved.Problems._IProblem =
    let translated = Bridge.problem problem
    Expect.isTrue (Bridge.Problems.Valid translated) "the problem should meet the theorems' premises"
    translated

/// Runs seeded cases. Each names the outcomes that it met, and all of those wanted must be met by some.
let cases (name: string) (count: int) (wanted: string list) (body: Random -> string list) : Test =
    test name {
        let seeds = Random seed

        let run (case: int) : string list =
            try
                body (Random(seeds.Next()))
            with :? AssertException as error ->
                let replay = $"set AOII_SEED=%d{seed} and pass --filter 'proved.generated.%s{name}'"
                failtest $"Case %d{case} differs in %s{error.Message}\nTo replay it, %s{replay}."

        let met = List.collect run [ 1..count ] |> List.countBy id |> List.sort
        let tally = String.Join(", ", [ for outcome, times in met -> $"%d{times} %s{outcome}" ])
        Console.WriteLine $"%s{name}: %d{count} cases (%s{tally})"
        Expect.containsAll (List.map fst met) wanted "the cases should reach every outcome"
    }
