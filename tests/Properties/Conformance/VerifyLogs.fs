/// `verify` must cope with logs as simulators write them: with few columns, or with right numbers in the wrong rows.
module internal Properties.VerifyLogs

open System
open Expecto
open AoiiVerified.Conformance
open AoiiVerified.Formats
open Properties.FaultySimulator

let private grid (policy: string) =
    claiming policy (Scenario.Grid(3, 3).WithAgeCap 4)

let private costOnly (slot: Slot) =
    Slot(slot.T, slot.Pull, Answers(ExpectedAoii = slot.Answers.ExpectedAoii))

let private simulated habits header slots =
    run sound habits header slots (Random seed)

/// A scenario whose sensors have the same readings, so that a log is still readable if its sensors are shifted.
let private shared =
    let rows = [| [| 0.5; 0.3; 0.2 |]; [| 0.15; 0.6; 0.25 |]; [| 0.35; 0.2; 0.45 |] |]
    let sensors = [ Sensor("first", [ "y"; "n"; "n" ]); Sensor("second", [ "n"; "y"; "n" ]) ]
    claiming "random" (Scenario.Create([ "a"; "b"; "c" ], rows, sensors, 0.8, ageCap = 6))

/// A test of a log in which `mix` takes some of each slot's columns from the slot `offset` further on.
let private shifted (name: string) (offset: int) (mix: Slot -> Slot -> Slot) (id: string) (title: string) =
    test $"{name} is named {id}" {
        let start = Mistaken.Program(Mistaken.right, shared).Initial

        let first =
            Slot(0L, Pull(0, Pull.Erased), Answers(Estimate = "a", ExpectedAoii = 0.0, Belief = snd start), 0, 0.0)

        // The run of seed 3 starts with an erasure, where a belief that is late looks like one that is frozen.
        for runSeed in [ seed; 3 ] do
            let slots = run sound Mistaken.right shared 120 (Random runSeed)
            let others = if offset < 0 then first :: slots else slots.Tail
            let outcome = verify shared (List.ofSeq (Seq.map2 mix slots others))
            Expect.contains (names outcome) id (TextReport.write [ outcome ])
            contains title (TextReport.write [ outcome ])
    }

let private answering (slot: Slot) (answers: Answers) = Slot(slot.T, slot.Pull, answers)

let private text (slots: string) =
    $$"""{"format": "aoii-trace/1", "scenario": {{Cases.oneLine (Scenario.Grid(2, 2)) false}}}"""
    + "\n"
    + slots

let private refusal (slots: string) =
    (Verifying.outcomes false (text slots)).Head.Summary

let tests =
    testList "logs of simulators" [
        forAll 60 "a log of only expectedAoii passes however its ties were broken" Wide.short (fun case ->
            let random = Cases.randomFor case
            let habits = { Mistaken.right with BreakTie = fun tied -> tied[random.Next tied.Length] }

            // Where young ages cost nothing, every estimate ties for slots on end, and such a log is refused.
            let header = { case with Depth = 0; AgePenalty = None; Weights = None }.Header
            let outcome = verify header (run sound habits header 40 random |> List.map costOnly)
            Expect.equal outcome.Verdict Verdict.Pass outcome.Summary)

        test "a log of only expectedAoii fails with its mistake named" {
            let header = claiming "random" (Scenario.FireFreeze.WithAgeCap 3)
            let slots = simulated (Mistaken.making [ CapLosesMass ]) header 60
            equal [ "equation-9" ] (names (verify header (List.map costOnly slots)))
        }

        test "a log with too many ties to follow is refused, not passed" {
            let blind =
                Scenario.Grid(5, 5).WithSuccess(0.0).WithPenalty(Penalty [ 0.0; 0.0; 0.0; 0.0; 0.0; 0.0; 0.0; 1.0 ])

            let header = TraceHeader(blind, Estimator.AgeAware, 0)
            let outcome = verify header (simulated Mistaken.right header 8 |> List.map costOnly)
            equal Verdict.Unusable outcome.Verdict
            contains "give \"estimate\"" outcome.Summary
        }

        shifted
            "a belief logged before its update"
            -1
            (fun own other -> answering own (Answers(Belief = other.Answers.Belief, Estimate = own.Answers.Estimate)))
            "before-update"
            "\"belief\" logged before"
        shifted
            "a cost logged before its update"
            -1
            (fun own other -> answering own (costOnly other).Answers)
            "before-update"
            "\"expectedAoii\" logged before"
        shifted
            "a late estimate"
            -1
            (fun own other -> answering own (Answers(Estimate = other.Answers.Estimate)))
            "one-slot-off"
            "\"estimate\" one slot late"
        shifted
            "a late state"
            -1
            (fun own other -> Slot(own.T, own.Pull, own.Answers, other.State))
            "one-slot-off"
            "\"state\" one slot late"
        shifted
            "an early sensor"
            1
            (fun own other ->
                let seen = shared.Scenario.ObservationOf own.Pull

                Slot(
                    own.T,
                    shared.Scenario.FindPull(shared.Scenario.Sensors[other.Pull.Action].Name, seen),
                    own.Answers
                ))
            "one-slot-off"
            "\"sensor\" one slot early"

        test "a simulator with no delay is named, with or without its states" {
            let header = grid "random"

            // On some of these paths an estimate is wrong before any reading is impossible.
            for path in seed .. seed + 11 do
                let slots = run { sound with OtherDelay = true } (Mistaken.making [ NoDelay ]) header 80 (Random path)

                let estimates = [
                    for slot in slots -> Slot(slot.T, slot.Pull, Answers(Estimate = slot.Answers.Estimate), slot.State)
                ]

                for log in [ slots; List.map withoutTruth slots; List.map costOnly slots; estimates ] do
                    let outcome = verify header log
                    Expect.contains (names outcome) "no-delay" (TextReport.write [ outcome ])
        }

        test "an MPC whose depth is one off is named from its choices alone" {
            for claim, mutation in [ "mpc:2", DepthShort; "mpc:1", DepthLong ] do
                let outcome = verify (grid claim) (simulated (Mistaken.making [ mutation ]) (grid claim) 200)
                equal [ "depth-off-by-one" ] (names outcome)
        }

        test "a policy that claims to be MPC but is random is given no diagnosis" {
            let outcome = verify (grid "mpc:2") (simulated Mistaken.right (grid "random") 200)
            equal (Verdict.Wrong, []) (outcome.Verdict, names outcome)
        }

        test "a header's scenario is held to the one given" {
            let slot = """{"sensor": "x", "observation": null, "estimate": "x1y1"}"""

            let outcome (expected: Scenario) written =
                (Verifying.under { Verifying.settings false 0.0 with Scenario = Some expected } written).Head

            let mistyped =
                (text slot).Replace("[0.6666666666666666, 0.26666666666666666, 0.06666666666666667,", "[0.6, 0.3, 0.1,")

            equal Verdict.Pass (outcome (Scenario.Grid(2, 2)) (text slot)).Verdict
            equal Verdict.Wrong (outcome (Scenario.Grid(2, 2)) mistyped).Verdict
            contains "going from \"x1y1\" to \"x1y1\" is 0.6, not 0.66" (outcome (Scenario.Grid(2, 2)) mistyped).Summary
            contains "the delay is 1, not 0" (outcome (Scenario.Grid(2, 2).WithDelay 0) (text slot)).Summary
        }

        test "what cannot be read says what to do" {
            for code in [ "-1"; "NaN"; "\"NA\"" ] do
                let message = refusal $$"""{"sensor": "x", "observation": {{code}}, "estimate": "x1y1"}"""
                contains "write null" message
                Expect.isFalse (message.Contains "nearest") message

            contains "standard error" (refusal "slot 1 done")
            contains "one slot off" (refusal """{"sensor": "x", "observation": "y1", "estimate": "x1y1"}""")
        }

        test "a scenario's key that has strayed into the header is pointed out" {
            let notes = ResizeArray()

            use input =
                TextInput.FromText(
                    (text "").Replace("{\"format\": \"aoii-trace/1\"", "{\"delay\": 0, \"format\": \"aoii-trace/1\""),
                    "trace"
                )

            TraceReader(input, Action<string> notes.Add).NextHeader() |> ignore
            contains "\"delay\" is ignored in a header" (Seq.exactlyOne notes)
        }

        test "jsonlite's boxed values and erasures are read, and its NA is a wrong number" {
            let slot (t: int) (erasure: string) (more: string) =
                $$"""{"t": [{{t}}], "sensor": ["x"], "observation": {{erasure}}, "estimate": ["x1y1"]{{more}}}"""

            let verdict slots =
                Outcome.overall (Verifying.outcomes false (text slots))

            equal Verdict.Pass (verdict (slot 1 "{}" ", \"actionValues\": {}" + "\n" + slot 2 "[null]" ""))

            for missing in [ "[null]"; "[\"NA\"]" ] do
                equal Verdict.Wrong (verdict (slot 1 "{}" $", \"expectedAoii\": {missing}"))
        }

        test "a controller's estimates are taken as given, and its belief is held to them" {
            let header = TraceHeader(shared.Scenario, Estimator.Map, 0, estimatesGiven = true)
            let slots = simulated (Mistaken.making [ OtherEstimator ]) header 50
            let other = [ for slot in slots -> answering slot (Answers(Estimate = "c", Belief = slot.Answers.Belief)) ]

            equal [ Verdict.Pass; Verdict.Wrong; Verdict.Wrong ] [
                for own, log in [ header, slots; shared, slots; header, other ] -> (verify own log).Verdict
            ]
        }

        test "a look-ahead that is too large for the specification is refused at once, with its cause" {
            let states = List.init 200 string

            let dense =
                Scenario.Create(states, Array.create 200 (Array.create 200 0.005), [ Sensor("all", states) ], 0.8)

            let header = TraceHeader(dense, Estimator.Map, 2)
            let engine = SpecEngines.InDoubles(header, null)

            refused "look-ahead work at depth 2" (fun () ->
                Workload.requireLookAhead dense 2 (Array.create 200 [| 0.005 |]))

            refused "look-ahead work at depth 3" (fun () ->
                SpecEngines.InDoubles(TraceHeader(dense, Estimator.Map, 3), null).Step(Pull(0, 0)))

            equal 1 (engine.Step(Pull(0, 0))).ActionValues.Length
        }

        test "a damaged line after a wrong slot is the one that is named" {
            let slot (t: int) =
                $$"""{"t": {{t}}, "sensor": "x", "observation": null, "estimate": "x2y2"}"""

            let outcomes = Verifying.outcomes false (text (String.concat "\n" [ slot 1; (slot 2)[..20]; slot 3 ]))
            equal [ Verdict.Wrong; Verdict.Unusable ] (List.map _.Verdict outcomes)
            contains "line 3" outcomes[1].Summary
        }

        test "JUnit cases have distinct names" {
            let good = text """{"sensor": "x", "observation": null, "estimate": "x1y1"}"""
            let outcomes = Verifying.outcomes false (good + "\n" + good[.. good.Length - 9])
            let xml = Xml.Linq.XDocument.Parse(JUnitReport.write "verify" (outcomes @ outcomes))

            let cases = [
                for case in xml.Descendants(Xml.Linq.XName.Get "testcase") ->
                    (nonNull (case.Attribute(Xml.Linq.XName.Get "name"))).Value
            ]

            equal [ "trace"; "trace, trace 2"; "trace (2)"; "trace, trace 2 (2)" ] cases
        }
    ]
