/// What all the comparisons share: the seed, the test for equality, and the loop over cases.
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

/// Fails unless the specification gives exactly what the compiled Dafny gives.
let same (what: string) (proved: 'T) (specified: 'T) : unit =
    if proved <> specified then
        failtestf "%s: the compiled Dafny gives %A, and the specification %A" what proved specified

/// Converts a problem to Dafny's type. It fails unless the problem meets the theorems' premises.
let proved (problem: GeneralProblem<Rational>) : Proved.Problems._IProblem =
    let translated = Bridge.problem problem
    Expect.isTrue (Bridge.Problems.Valid translated) "the problem should meet the theorems' premises"
    translated

/// A test that runs `count` seeded cases. Each case returns the names of the outcomes that it reached. The test also
/// fails if no case reaches one of the `wanted` outcomes, as the generator would then be too weak.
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
