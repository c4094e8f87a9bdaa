/// Tests of the case generators. They must keep producing the edge cases below, or a property could pass only because
/// it was never tried on one.
module internal Properties.Generators

open System
open Expecto
open Fractions
open AoiiVerified.Conformance
open AoiiVerified.Model
open AoiiVerified.Spec

/// For each slot of a case, the gap between the best and the second best score for the estimate.
let private scoreGaps (case: Case) =
    let problem = Paper.inDoubles case.Header
    let history = Cases.history case

    [
        for (_, b), (action, observation) in Seq.zip (Cases.walk problem history) history do
            let scores =
                Belief.condition problem b action observation
                |> Option.get
                |> Belief.advance problem
                |> Belief.scores problem

            match scores |> Array.sortDescending |> List.ofArray with
            | best :: second :: _ -> best - second
            | _ -> ()
    ]

let private longestErasureRun (case: Case) =
    case.Pulls
    |> List.scan (fun run (_, reading) -> if Option.isNone reading then run + 1 else 0) 0
    |> List.max

let private sharesReading (case: Case) =
    List.pairwise case.Sensors
    |> List.exists (fun (a, b) ->
        a.Reads <> b.Reads
        && Case.readings a |> List.exists (fun name -> List.contains name (Case.readings b)))

let private edgeCases: (string * (Case -> bool)) list = [
    "zeros", fun case -> List.concat case.Rows |> List.contains Fraction.Zero
    "exact ties", scoreGaps >> List.contains 0.0
    "near-ties", scoreGaps >> List.exists (fun gap -> gap > 3e-9 && gap < 2e-6)
    "an absorbing state",
    fun case ->
        case.Rows.Length > 1
        && List.indexed case.Rows |> List.exists (fun (i, row) -> row[i] = Fraction.One)
    "a periodic chain",
    fun case ->
        let chain = ChainAnalysis case.Scenario in
        chain.ClosedClasses |> Seq.exists (fun members -> chain.Period members > 1)
    "one state", fun case -> case.Rows.Length = 1
    "a dozen states", fun case -> case.Rows.Length >= 12
    "one sensor", fun case -> case.Sensors.Length = 1
    "shared readings", sharesReading
    "success 0", _.Success.IsZero
    "success 1", fun case -> case.Success = Fraction.One
    "cap 1", fun case -> case.Cap = 1
    "cap 2", fun case -> case.Cap = 2
    "a long run of erasures", fun case -> not case.Success.IsZero && longestErasureRun case >= 15
    "a later initial state", fun case -> case.Initial > 0
    "a probability of 1e-8", fun case -> List.concat case.Rows |> List.contains (Fraction(1, 100_000_000))
    "depth 1", fun case -> case.Depth = 1
    "depth 2", fun case -> case.Depth = 2
    "depth 3", fun case -> case.Depth = 3
]

let private extensions: (string * (Case -> bool)) list = [
    "the age-aware estimator", fun case -> case.Estimator = AoiiVerified.Formats.Estimator.AgeAware
    "idling", fun case -> case.Pulls |> List.exists (fun (action, _) -> action = case.Sensors.Length)
    "prices", fun case -> case.Sensors |> List.exists (fun sensor -> not sensor.Price.IsZero)
    "own channels", fun case -> case.Sensors |> List.exists _.OwnSuccess.IsSome
]

let private general: (string * (Case -> bool)) list =
    let isNoisy (case: Case) = case.Scenario.IsNoisy

    [
        "zero delay", fun case -> case.Delay = 0
        "noise", isNoisy
        "a list of ages", _.AgePenalty.IsSome
        "weights", _.Weights.IsSome
        "last-value", fun case -> case.Estimator = AoiiVerified.Formats.Estimator.LastValue
        "all of those, and idling",
        fun case -> case.Delay = 0 && isNoisy case && case.AgePenalty.IsSome && case.Weights.IsSome && case.Idle
    ]

/// Fails with the name of each class that has fewer than two of the cases.
let private requireReached (cases: Case list) (classes: (string * (Case -> bool)) list) =
    equal [] [
        for name, test in classes do
            if (cases |> Seq.filter test |> Seq.truncate 2 |> Seq.length) < 2 then
                name
    ]

let tests =
    testList "generators" [
        test "the properties' cases reach every edge case" {
            let random = Random seed
            requireReached (List.init 300 (fun _ -> Cases.draw Cases.shortShape random)) (edgeCases @ extensions)
            requireReached (List.init 300 (fun _ -> Wide.draw Cases.shortShape random)) (extensions @ general)
        }

        test "the default cases of check reach every edge case, and keep to the paper's model" {
            let cases = Generate.cases Generate.paperOnly (CheckOptions().Seed) (CheckOptions().Cases)

            requireReached cases (("several hundred slots", fun case -> case.Pulls.Length >= 300) :: edgeCases)

            equal [] [
                for name, test in extensions @ general do
                    if List.exists test cases then
                        name
            ]
        }

        forAll 60 "cases and their shrinks are valid" Wide.short (fun case ->
            for candidate in case :: Simplifications.cases case do
                candidate.Rows |> List.iter (fun row -> equal Fraction.One (List.fold (+) Fraction.Zero row))

                let text = Trial.solved (Trial.ofCase { candidate with Depth = 0 })
                equal (candidate.Pulls.Length + 1) (text.TrimEnd().Split '\n').Length)
    ]
