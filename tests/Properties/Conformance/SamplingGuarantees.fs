// fsharplint:disable EnsureTailCallDiagnosticsInRecursiveFunctions
/// What `verify` promises a right simulator: the tests' significance level, and the coverage of the mean's interval.
module internal Properties.SamplingGuarantees

open System
open Expecto
open AoiiVerified.Conformance
open AoiiVerified.Formats
open Properties.FaultySimulator
open Properties.VerifySampling

/// Every possible run of some slots, with its probability and the judgement of each slot.
let rec private everyRun (judge: Judge) (slots: int) (chance: float, run: Judgement list) =
    let scenario = judge.Header.Scenario
    let standing = List.tryHead run |> Option.map _.After |> Option.defaultValue judge.Start
    let state, sensor = Option.get standing.Truth.State, scenario.Sensors[0]

    if run.Length = slots then
        [ chance, List.rev run ]
    else
        [
            for move in scenario.Rows[state] do
                let readings = sensor.Likelihoods[if scenario.Delay = 0 then move.To else state]

                let arrivals = [ for entry in readings -> entry.To, 0.7 * entry.Probability ]

                for reading, p in (Pull.Erased, 0.3) :: arrivals do
                    let pull = Pull(0, reading)
                    let estimate = (Option.get (standing.Beliefs.Head.Predict pull)).Estimates.Head
                    let slot = Slot(int64 run.Length + 1L, pull, Answers(Estimate = scenario.States[estimate]), move.To)
                    yield! everyRun judge slots (chance * move.Probability * p, judge.Next(standing, slot) :: run)
        ]

let tests =
    testList "sampling guarantees" [
        forAll 40 "a sound simulator passes, and makes no more tests than were allowed for" Wide.tiny (fun case ->
            let header = TraceHeader(case.Scenario, case.Estimator, 0, PolicyName.Parse "random")
            let judge = Judge(header, (Verifying.settings false 0.0).Judging)
            let battery = TestBattery(header, judge.Problem, true)
            let slots = Collections.Generic.Queue(run sound Mistaken.right header 1000 (Cases.randomFor case))

            let judged =
                JudgedTrace.trace judge judge.Next battery.Add (fun () ->
                    if slots.Count = 0 then None else Some(slots.Dequeue()))

            equal (true, []) (judged.Evidence.IsNone, Significance.rejections header.Scenario 1 false battery)

            let narrow, broad = battery.All |> List.partition (fst >> Significance.isNarrow)
            let mostBroad, mostNarrow = Significance.mostTests header.Scenario
            Expect.isTrue (float broad.Length + 4.0 <= mostBroad && float narrow.Length <= mostNarrow) "too many tests")

        test "summed over every run of five slots, the evidence of each test has mean 1 (sweep)" {
            for delay in sized [ 1 ] [ 0; 1 ] do
                let header = claiming "random" (alarm delay)
                let judge = Judge(header, (Verifying.settings false 0.0).Judging)

                let gains = [
                    for chance, judgements in everyRun judge 5 (1.0, []) do
                        let battery = TestBattery(header, judge.Problem, true)
                        List.iter battery.Add judgements

                        let tables = [
                            Choice2Of2 0, battery.Moves.LogEvidence
                            Choice2Of2 1, battery.Readings.LogEvidence
                            Choice2Of2 2, battery.Transposed
                        ]

                        let entries = [ for test, martingale in battery.All -> Choice1Of2 test, martingale.LogEvidence ]

                        for test, evidence in tables @ entries do
                            test, chance * (exp evidence - 1.0)
                ]

                let byTest = List.groupBy fst gains
                Expect.contains (List.map fst byTest) (Choice1Of2 Age) "the age should be tested"

                for _, own in byTest do
                    near 1e-9 0.0 (List.sumBy snd own)
        }

        test "summed over every run of four slots, the evidence that the means are apart has mean 1" {
            let scenario = (alarm 1).WithPenalty(Penalty([| 1.0; 5.0 |], [| [| 0.0; 3.0 |]; [| 0.5; 0.0 |] |]))
            let judge = Judge(claiming "random" scenario, (Verifying.settings false 0.0).Judging)

            let paths = [
                for chance, judgements in everyRun judge 4 (1.0, []) do
                    let path = CostPath judge.Problem
                    List.iter (path.Add >> ignore) judgements
                    chance, path
            ]

            for theta in [ -1.0; 0.25 ] do
                near 1e-9 1.0 (paths |> List.sumBy (fun (chance, path) -> chance * exp (path.LogEvidence theta)))
                Expect.isTrue (paths |> List.exists (fun (_, path) -> path.LogEvidence theta > 0.5)) "it should vary"
        }

        test "means that are far apart get a warning, unless the draws are not to be tested" {
            // With no true states in the log, no other test can see that the source moves too seldom.
            let header = claiming "random" (Fleets.flipping 0.2 0.2 0.9)
            let calm = { sound with Row = fun _ state -> if state = 0 then [| 0.9; 0.1 |] else [| 0.1; 0.9 |] }

            let slots = [
                for slot in run calm Mistaken.right header 2000 (Random seed) ->
                    Slot(slot.T, slot.Pull, slot.Answers, Nullable(), slot.Aoii)
            ]

            let outcome = verify header slots
            equal Verdict.Pass outcome.Verdict
            contains "below the expected" (List.exactlyOne outcome.Warnings)
            equal [] (verifyAll TraceVerifier.Sampled.None [ header, slots ]).Head.Warnings
        }

        test "a right simulator of a slow source gets no warning, though its two means are far apart (sweep)" {
            let random = Random seed

            let outcomes = [
                for flip, success in [ 1e-4, 0.0; 1e-4, 0.01; 2e-3, 0.01 ] do
                    let header = claiming "random" (Fleets.flipping flip flip success)
                    for _ in 1 .. sized 4 300 -> verify header (run sound Mistaken.right header 600 random)
            ]

            let isApart (means: Means) =
                abs (fst means.Expected - fst means.Realised.Value) > 0.5 * fst means.Expected

            Expect.isGreaterThan
                (outcomes |> List.filter (fun own -> isApart own.Means.Value)).Length
                5
                "many are apart"

            equal [] (List.collect _.Warnings outcomes)
        }

        test "copies of one sound run are not added up into a failure, and short ones are called short" {
            let slots = run sound Mistaken.right grid 30 (Random seed)

            for outcome in verifyAll TraceVerifier.Sampled.All (List.replicate 1000 (grid, slots)) do
                equal (Some(Followed(30L, Some(3.5 / sqrt 30.0)))) outcome.Sampling
        }

        test "the mean is that of the slots, and its interval covers the long run about as often as it says" {
            let header = claiming "random" cycle
            let slots = run sound Mistaken.right header 500 (Random seed)
            let means = Option.get (verify header slots).Means
            near 1e-12 (slots |> List.averageBy _.Aoii.Value) (fst (Option.get means.Realised))
            near 1e-12 (slots |> List.averageBy _.Answers.ExpectedAoii.Value) (fst means.Expected)

            let random = Random seed

            let covers _ =
                let mean = BatchMean()

                Seq.init 1500 id
                |> Seq.scan (fun x _ -> 0.7 * x + random.NextDouble() - 0.5) 0.0
                |> Seq.iter mean.Add

                abs mean.Mean <= Option.get mean.Ci95

            // 95% of 1,000, give or take five standard deviations.
            near 35.0 950.0 (float (List.filter covers [ 1..1000 ]).Length)
        }
    ]
