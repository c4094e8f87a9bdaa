/// Requires the proved checker to accept real certificates: those that the solver writes for the example scenarios.
module Comparison.Solved

open System
open System.IO
open Expecto
open AoiiVerified.Conformance
open AoiiVerified.Formats
open AoiiVerified.Solver
open Comparison.Bridge

let private repository (relative: string) : string =
    Path.Combine(__SOURCE_DIRECTORY__, "..", "..", relative)

let private accepted (name: string) (make: unit -> Solution) : Test =
    test name {
        let solution = make ()
        let problem = SolutionVerifier.problem solution
        let p = proved problem

        let below, above =
            SolutionVerifier.lowerCertificate solution, SolutionVerifier.upperCertificate solution

        let held = [| for point in solution.LowerBoundCertificate.Points -> Option.ofNullable point.Held |]
        let estimator = if solution.HoldsLastValue then lastValue problem else free

        Expect.equal (SolutionVerifier.check name solution).Verdict Verdict.Pass "there is no flaw"

        Expect.isTrue
            (Checker.AcceptsLower(p, lower estimator held below))
            "the proved checker should accept the lower bound"

        Expect.isTrue
            (Checker.AcceptsUpper(p, upper estimator above))
            "the proved checker should accept the upper bound"

        Console.WriteLine $"%s{name}: %d{below.Points.Length} points and %d{above.Nodes.Length} nodes accepted"
    }

/// The compiled checker is slow, so the solver stops early.
let private solvedFor (holdsLastValue: bool) (name: string) (scenario: unit -> Scenario) : Test =
    let options =
        SolveOptions(Rounds = 2, Seconds = Nullable(), Threads = 1, HoldsLastValue = holdsLastValue)

    accepted name (fun () -> Optimum.Solve(scenario (), options))

let private solved = solvedFor false

/// A scenario whose rows sum only nearly to 1. The theorems need exactly 1, so this tests that the reader rescales
/// them.
let private rounded: string =
    """{"format": "aoii-scenario/1", "states": ["a", "b"], "success": 0.5,
        "transitions": [[0.6666666666, 0.3333333333], [0.1, 0.9000000001]],
        "sensors": [{"name": "s", "reads": [{"x": 0.3333333333, "y": 0.6666666666}, "x"]}]}"""

let tests: Test list = [
    accepted "solution-1" (fun () -> Solution.Load(repository "tests/saved/solution-1.json"))
    solved "fire-freeze" (fun () -> Scenario.FireFreeze)
    solved "rounded" (fun () -> Scenario.Parse rounded)
    solvedFor true "last value" (fun () -> Scenario.Load(repository "examples/scenarios/door.json"))

    for example in [ "four-states"; "link-status"; "priced"; "smoke-alarm"; "tank-level" ] do
        solved example (fun () -> Scenario.Load(repository $"examples/scenarios/%s{example}.json"))
]
