/// `verify` must follow a simulator that starts from any belief, and name the start when it was not told of it.
module internal Properties.VerifyStarts

open System
open Expecto
open AoiiVerified.Conformance
open AoiiVerified.Formats
open Properties.FaultySimulator

/// A chain whose stationary distribution is 3/4 and 1/4, with a sensor that is wrong one time in five.
let private switch =
    Scenario.Parse
        """{"format": "aoii-scenario/1", "states": ["off", "on"], "transitions": [[0.95, 0.05], [0.15, 0.85]],
            "sensors": [{"name": "u", "reads": [{"0": 0.8, "1": 0.2}, {"0": 0.2, "1": 0.8}]}],
            "success": 0.8, "ageCap": 6}"""

let private known = claiming "random" switch

let private from (belief: float list) =
    known.WithStart(TraceStart.Create(switch, [| for mass in belief -> [| mass |] |]))

let private under (word: string) =
    known.WithStart(StartRule.Resolve(switch, null, StartRule word, SlotZero()))

/// Short replications, each of which begins in the state that `first` gives for the previous one's last state.
let private replications (header: TraceHeader) (first: Random -> int -> int) =
    let random = Random seed

    let next (last: int) _ =
        let slots = runFrom (first random last) sound Mistaken.right header 30 random
        (header, slots), (List.last slots).State.Value

    verifyAll TraceVerifier.Sampled.WithState (fst (List.mapFold next 0 [ 1..1000 ]))

let private withHeader (keys: string) (options: HeaderOptions) =
    let notes = ResizeArray()

    use input =
        TextInput.FromText(
            $$"""{"format": "aoii-trace/1", "scenario": {{Cases.oneLine switch false}}, {{keys}}}""",
            "t"
        )

    nonNull (TraceReader(input, Action<string> notes.Add, false, options).NextHeader()), List.ofSeq notes

let tests =
    testList "other starts" [
        forRandom 40 "a sound simulator passes from any start, and Model agrees with the specification" (fun random ->
            let case =
                Generate.case { Wide.everything with Start = true } (Cases.shortShape (Generate.shape 60)) random

            let header = { case with Depth = 0 }.Header
            let outcome = verify header (run sound Mistaken.right header 30 random)
            Expect.equal outcome.Verdict Verdict.Pass (TextReport.write [ outcome ])

            equal
                None
                (Mistaken.judged (Rule.create 1e-12 false) case.Header (Cases.pulls case) (Cases.model case.Header)))

        for word, belief in [ "stationary", [ 0.75; 0.25 ]; "uniform", [ 0.5; 0.5 ]; "known:on", [ 0.0; 1.0 ] ] do
            test $"the start {word} is named, and the log then passes" {
                let slots = run sound Mistaken.right (from belief) 50 (Random seed)
                contains $"Give --start {word} " (TextReport.write [ verify known slots ])
                equal Verdict.Pass (verify (under word) slots).Verdict
            }

        test "a log that begins after a burn-in is named, and passes from its first slot" {
            let whole = run sound Mistaken.right known 90 (Random seed)

            let renumbered (first: int) = [
                for slot in whole[first..] -> Slot(slot.T - int64 first, slot.Pull, slot.Answers, slot.State, slot.Aoii)
            ]

            equal [ "burn-in" ] (names (verify known (renumbered 40)))
            equal Verdict.Pass (verify (known.StartingFrom whole[40]) (renumbered 41)).Verdict
        }

        test "a wrong formula still fails under another start, and is not blamed on the start" {
            let slots = run sound (Mistaken.making [ CapLosesMass ]) (under "uniform") 50 (Random seed)
            equal [ "equation-9" ] (names (verify (under "uniform") slots))
        }

        test "a true state of slot 0 that the belief rules out is wrong" {
            let header, _ = withHeader "\"start\": {\"belief\": [1, 0], \"state\": \"on\"}" (HeaderOptions())
            let outcome = verify header (run sound Mistaken.right known 5 (Random seed) |> List.map withoutTruth)
            equal Verdict.Wrong outcome.Verdict
            contains "slot 0" (TextReport.write [ outcome ])
        }

        test "a first state that is drawn uniformly fails under a known start, and passes under the uniform one" {
            let drawn (random: Random) _ = random.Next 2
            let outcomes = replications known drawn
            equal (Verdict.Wrong, [ "first-state-drawn" ]) (Outcome.overall outcomes, names (List.last outcomes))
            let right = replications (under "uniform") drawn
            equal (Verdict.Pass, []) (Outcome.overall right, right.Head.Warnings)
        }

        test "a source that is never reset is named" {
            let outcomes = replications known (fun _ last -> last)
            contains "goes on from where the previous replication ended" (TextReport.write outcomes)
            equal [] (replications known (fun _ _ -> 0)).Head.Warnings
        }

        test "identical replications pass with a warning, and are counted rightly" {
            let slots = run sound Mistaken.right known 60 (Random seed)

            let report =
                TextReport.write (verifyAll TraceVerifier.Sampled.WithState (List.replicate 200 (known, slots)))

            contains "WARNING run: 200 of 200 traces are identical" report
            contains "200 of 200 traces passed" report
        }

        test "a header's start or budget with another meaning is ignored, with a note" {
            for keys in [ "\"start\": \"2025-03-01\""; "\"start\": 0"; "\"budget\": 5000"; "\"budget\": \"high\"" ] do
                let header, notes = withHeader keys (HeaderOptions())
                equal (true, false, 1) (isNull header.Start, header.Budget.HasValue, notes.Length)

            let header, _ =
                withHeader "\"start\": [0, 1], \"budget\": 0.5" (HeaderOptions(StartRule "none", "none"))

            equal (true, false) (isNull header.Start, header.Budget.HasValue)
        }
    ]
