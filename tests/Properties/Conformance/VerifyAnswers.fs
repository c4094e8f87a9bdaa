/// `verify` must pass a trace whose answers are right, and fail any other at its first wrong slot.
module internal Properties.VerifyAnswers

open System
open System.Text.Json.Nodes
open Expecto
open AoiiVerified.Conformance
open AoiiVerified.Formats
open Properties.Verifying

let private verdict text = Outcome.overall (outcomes false text)

let private solved (case: Case) =
    (Trial.solved (Trial.ofCase case)).TrimEnd().Split '\n'

let private join (lines: string seq) = String.concat "\n" lines

/// The first wrong slot and the key of its first wrong answer, or (0, "none").
let private firstDifference (outcome: Outcome) =
    match outcome.Failure with
    | Some(slot, _, differences) -> int slot, differences.Head.Key
    | None -> 0, "none"

let private failure text =
    firstDifference (List.exactlyOne (outcomes false text))

let private header (extra: string) =
    $$"""{"format": "aoii-trace/1", "scenario": {{Cases.oneLine Cases.example false}}{{extra}}}"""

let private trace extra (slots: string list) =
    join (header extra :: [ for slot in slots -> "{" + slot + "}" ])

let private erased = "\"sensor\": \"first\", \"observation\": null"
let private first = erased + ", \"estimate\": \"aα\""

/// A one-slot trace on two states. The first row of its matrix decides whether the two estimates tie.
let private coin (gap: string) (estimate: string) =
    """{"format": "aoii-trace/1", "scenario": {"states": ["a", "b"],"""
    + $$$""" "transitions": [[{{{gap}}}], [0.5, 0.5]], "sensors": [{"name": "s", "reads": ["x", "x"]}]}}
{"sensor": "s", "observation": "x", "estimate": "{{{estimate}}}"}"""

/// Changes one number in a slot's line by 1e-8. Gives that number's key, and the new line.
let private nudged (random: Random) (line: string) : string * string =
    let root = nonNull (JsonNode.Parse line)
    let at (key: string) = nonNull root[key]

    let shift (node: JsonNode) =
        node.ReplaceWith(node.GetValue<float>() + (if random.Next 2 = 0 then 1e-8 else -1e-8))

    let among (items: JsonNode) =
        nonNull (items.AsArray()[random.Next(items.AsArray().Count)])

    let key = [ "belief"; "belief"; "expectedAoii"; "observationProbability" ] |> List.item (random.Next 4)

    shift (if key = "belief" then among (among (at key)) else at key)
    key, root.ToJsonString()

let tests =
    testList "verify" [
        forAll (sized 30 150) "the specification's own traces pass, even strictly (sweep)" Wide.any (fun case ->
            equal Verdict.Pass (Outcome.overall (outcomes true (join (solved case)))))

        forAll
            (sized 30 150)
            "a number off by 1e-8 fails in its slot, with no diagnosis (sweep)"
            Cases.tiny
            (fun case ->
                let random, lines = Cases.randomFor case, solved case
                let slot = random.Next(1, lines.Length)
                let key, line = nudged random lines[slot]
                let outcome = List.exactlyOne (outcomes false (join (Array.updateAt slot line lines)))
                equal (slot, key) (firstDifference outcome)

                // A mistake that loses a move of probability 1e-8 does explain this number, and is rightly named.
                let hasTinyMove = List.concat case.Rows |> List.exists (fun p -> not p.IsZero && p.ToDouble() < 1e-5)

                if not hasTinyMove then
                    equal [] outcome.Findings)

        test "errors that are each under the tolerance fail once they have piled up" {
            // The source never moves after its first step, so the belief should stay put. This one leaks 4e-10 a slot.
            let start =
                """{"format": "aoii-trace/1", "scenario": {"states": ["a", "b", "c"],"""
                + """ "transitions": [[0, 0.75, 0.25], [0, 1, 0], [0, 0, 1]], "sensors": [{"name": "s","""
                + """ "reads": ["x", "x", "x"]}], "ageCap": 1}}"""

            let slot t =
                let kept, lost = Numbers.Shortest(0.75 - 4e-10 * float t), Numbers.Shortest(0.25 + 4e-10 * float t)
                $$"""{"sensor": "s", "observation": "x", "belief": [[0, 0], [{{kept}}, 0], [0, {{lost}}]]}"""

            equal (3, "belief") (failure (join (start :: List.map slot [ 1..50 ])))
        }

        test "a file in which nothing can be checked does not pass" {
            for text in
                [
                    ""
                    "\n\n"
                    header ""
                    trace "" [ erased ]
                    trace "" [ erased + ", \"observationProbability\": 0.2" ]
                    "{" + first + "}"
                    join [ trace "" [ first ]; header "" ]
                ] do
                equal Verdict.Unusable (verdict text)
        }

        test "a file whose answers or claims cannot be checked as given does not pass" {
            equal Verdict.Unusable (verdict (trace "" [ first + """, "actionValues": {"first": 9, "second": 9}""" ]))

            equal Verdict.Unusable (verdict (trace ", \"policy\": \"mpc2\"" [ first ]))
            equal Verdict.Unusable (verdict (trace "" [ first + ", \"t\": 2" ]))
            equal Verdict.Unusable (verdict (trace "" [ first + ", \"estimate\": \"aα\"" ]))
        }

        test "NaN in any spelling is a wrong answer" {
            for nan in [ "NaN"; "nan"; "-nan"; "null"; "Infinity"; "-Infinity"; "\"NaN\""; "1e999" ] do
                equal (1, "expectedAoii") (failure (trace "" [ $"{first}, \"expectedAoii\": {nan}" ]))

                equal
                    (1, "belief")
                    (failure (
                        trace "" [ $"{erased}, \"belief\": [[0.6, 0, {nan}], [0, 0.1, 0], [0, 0.1, 0], [0, 0.2, 0]]" ]
                    ))
        }

        test "action values must be right, and all there" {
            let values (text: string) =
                failure (trace ", \"depth\": 1" [ first + ", \"actionValues\": {" + text + "}" ])

            equal (0, "none") (values "\"second\": 0.4, \"first\": \"2/5\"")
            equal (1, "actionValues") (values "\"first\": 0.4, \"second\": 0.40000001")
            equal (1, "actionValues") (values "\"first\": 0.4")
        }

        test "a claimed policy is checked" {
            for policy, slot in
                [
                    "round-robin", 2
                    "erasure-aware", 0
                    "fixed:second", 1
                    "fixed:first", 0
                    "mpc:1", 2
                    "mpc:2", 2
                    "random", 0
                ] do
                equal slot (fst (failure (trace $", \"policy\": \"{policy}\"" [ first; first ])))
        }

        test "the true state and AoII must be consistent with the readings and estimates" {
            let reading = "\"sensor\": \"first\", \"observation\": \"b\", \"estimate\": \"bβ\""

            equal
                (0, "none")
                (failure (
                    trace "" [
                        first + ", \"state\": \"bα\", \"aoii\": 1"
                        reading + ", \"state\": \"aα\", \"aoii\": 2"
                    ]
                ))

            equal (1, "aoii") (failure (trace "" [ first + ", \"state\": \"bα\", \"aoii\": 0" ]))
            equal (1, "aoii") (failure (trace "" [ first + ", \"aoii\": 2" ]))
            equal (2, "observation") (failure (trace "" [ first + ", \"state\": \"aβ\""; reading ]))
            equal (1, "observation") (failure (trace "" [ reading ]))

            equal (1, "state") (failure ((coin "1, 0" "a").Replace("\"estimate\"", "\"state\": \"b\", \"estimate\"")))
        }

        test "ties may go either way, unless strict; on the edge they always may" {
            for row, estimate, lenient, strict in
                [
                    "0.5, 0.5", "b", true, false
                    "0.5, 0.5", "a", true, true
                    "0.4999999995, 0.5000000005", "a", true, true
                    "0.4999999995, 0.5000000005", "b", true, true
                    "0.49999999925, 0.50000000075", "a", true, false
                    "0.499999998, 0.500000002", "a", false, false
                ] do
                let passes mode =
                    Outcome.overall (outcomes mode (coin row estimate)) = Verdict.Pass

                equal (row, estimate, lenient, strict) (row, estimate, passes false, passes true)
        }

        test "an observation lost to underflow is not called impossible" {
            let start =
                """{"format": "aoii-trace/1", "scenario": {"states": ["a", "b"],"""
                + """ "transitions": [[1e-200, 1], [0, 1]], "sensors": [{"name": "s", "reads": ["a", "b"]}],"""
                + """ "success": 0.5, "ageCap": 1}}"""

            let text =
                join [
                    start
                    for seen in [ "null"; "null"; "\"a\"" ] do
                        $$"""{"sensor": "s", "observation": {{seen}}, "estimate": "b"}"""
                ]

            let within budget =
                Outcome.overall (under (settings false budget) text)

            equal (Verdict.Unusable, Verdict.Pass) (within 0.0, within infinity)
        }
    ]
