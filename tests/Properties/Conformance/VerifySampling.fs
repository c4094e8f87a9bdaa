/// `verify` must reject a simulator that draws from the wrong distribution, and suggest the right cause.
module internal Properties.VerifySampling

open System
open Expecto
open AoiiVerified.Conformance
open AoiiVerified.Formats
open Properties.FaultySimulator

let grid = claiming "random" (Scenario.Grid(3, 3).WithAgeCap 4)

/// Every move is possible both ways, so only the counts can show a transposed matrix.
let cycle =
    let rows = [| [| 0.6; 0.3; 0.1 |]; [| 0.1; 0.6; 0.3 |]; [| 0.3; 0.1; 0.6 |] |]
    let sensors = [ Sensor("first", [ "y"; "n"; "n" ]); Sensor("second", [ "n"; "y"; "n" ]) ]
    Scenario.Create([ "a"; "b"; "c" ], rows, sensors, 0.8, ageCap = 6)

let alarm (delay: int) =
    Scenario.Parse
        $$"""{"format": "aoii-scenario/1", "states": ["calm", "fire"], "transitions": [[0.9, 0.1], [0.3, 0.7]],
             "sensors": [{"name": "smoke", "reads": [{"no": 0.8, "yes": 0.2}, {"no": 0.3, "yes": 0.7}]}],
             "success": 0.7, "ageCap": 3, "delay": {{delay}}}"""

let private sticky = {
    sound with
        Row = fun rows state -> rows[state] |> Array.mapi (fun j p -> if j = state then 1.6 * p else p)
}

let private arriving arrives = { sound with Arrives = arrives }

let private swapped = arriving (fun past success _ -> past.Random.NextDouble() > success)

/// Wrong simulators: a name, the header, the faults, a phrase that the rejection must hold, and the mistakes to name.
let private wrong: (string * TraceHeader * Faults * string * string list) list = [
    "ρ swapped", grid, swapped, "of 3,000 pulls; expected 600", [ "success-swapped" ]
    "two chances to erase",
    grid,
    arriving (fun past success _ -> past.Random.NextDouble() < success * success),
    "erased",
    [ "erased-twice" ]
    "no erasures", grid, arriving (fun _ _ _ -> true), "erased 0 of 3,000", []
    "bursts",
    grid,
    arriving (fun past _ _ -> past.Random.NextDouble() > (if past.Erased then 0.6 else 0.1)),
    "came after",
    [ "bursty-erasures" ]
    "one number for the move and the erasure",
    grid,
    arriving (fun _ success number -> number < success),
    "erased",
    [ "shared-draw" ]
    "a sticky source", grid, sticky, "stayed put", []
    "a transposed matrix",
    claiming "random" cycle,
    { sound with Row = fun rows state -> rows |> Array.map (Array.item state) },
    "",
    [ "transposed-matrix" ]
    "one wrong row",
    claiming "random" cycle,
    { sound with Row = fun rows state -> if state = 2 then [| 0.1; 0.3; 0.6 |] else rows[state] },
    "moves out of \"c\"",
    []
    "a biased random policy",
    grid,
    { sound with Sensor = fun past own -> if past.Random.Next 3 = 0 then 0 else own },
    "random policy pulled \"",
    []
    "turns in place of chance",
    grid,
    { sound with Sensor = fun past _ -> 1 - past.Sensor },
    "random policy pulled the",
    []
    "too little noise",
    claiming "random" (alarm 1),
    { sound with Likelihoods = Array.map (fun p -> p * p) },
    "readings of",
    []
    "noise on the wrong slot's state",
    claiming "random" (alarm 0),
    { sound with OtherDelay = true },
    "readings of \"fire\"",
    []
]

/// A source with no memory, and a sensor whose reading is a coin toss in both states. However that toss depends on
/// other slots' numbers, each likelihood and the realised AoII stay right, so only a test of dependence can reject it.
let private coinToss (delay: int) =
    Scenario.Parse
        $$"""{"format": "aoii-scenario/1", "states": ["a", "b"], "transitions": [[0.6, 0.4], [0.6, 0.4]],
             "sensors": [{"name": "coin", "reads": [{"heads": 0.5, "tails": 0.5}, {"heads": 0.5, "tails": 0.5}]}],
             "success": 0.7, "ageCap": 3, "delay": {{delay}}}"""

/// Draws a new number for the noise only in every other slot.
let private usedTwice () : Past -> float -> float =
    let kept = Collections.Generic.Queue<float>()

    fun past _ ->
        if kept.Count = 0 then
            kept.Enqueue(past.Random.NextDouble())
            kept.Peek()
        else
            kept.Dequeue()

/// Wrong noise: a name, the delay, the faulty draw, a pattern for the only rejection, and the mistakes to name.
let private wrongNoise: (string * int * (unit -> Past -> float -> float) * string * string list) list = [
    "is used for two slots", 1, usedTwice, "a noisy sensor repeated its last reading in .*", []
    "is that of the move",
    1,
    (fun () _ move -> move),
    "the noise drew over 0.5 in .* where the move drew .*",
    [ "shared-draw" ]
    "is that of the move before",
    0,
    (fun () past _ -> past.Move),
    "the noise drew over 0.5 in .* where the move before drew .*",
    [ "shared-draw" ]
]

let private rejections (outcome: Outcome) =
    match outcome.Sampling with
    | Some(Rejected found) -> found |> List.map _.Description |> String.concat "\n"
    | other -> failtestf "the draws should be rejected, not %A" other

let tests =
    testList "sampling" [
        for name, header, faults, account, mistakes in wrong do
            test $"a simulator with {name} fails" {
                let outcome = verify header (run faults Mistaken.right header 3000 (Random seed))
                contains account (rejections outcome)
                equal (Verdict.Wrong, mistakes) (outcome.Verdict, names outcome)
            }

        for name, delay, noise, pattern, mistakes in wrongNoise do
            test $"noise whose random number {name} is rejected by the test for that, and by no other" {
                let header = claiming "random" (coinToss delay)

                let outcome =
                    verify header (run { sound with Noise = noise () } Mistaken.right header 2000 (Random seed))

                Expect.isMatch (rejections outcome) $"^{pattern}$" "there should be just this rejection"
                equal mistakes (names outcome)
            }

        test "a policy that looks at the state fails on its realised AoII, though every draw is sound" {
            // Only every fourth slot's age is tested, so this takes a longer run.
            let header = TraceHeader(cycle, Estimator.Map, 0)
            let peeking = { sound with Sensor = fun past _ -> min 1 past.State }
            let outcome = verify header (run peeking Mistaken.right header 30_000 (Random seed))
            Expect.stringStarts (rejections outcome) "the realised AoII" "only the age should show it"
            equal [ "looks-at-state" ] (names outcome)
        }

        test "a generator that is seeded again every 400 slots is named" {
            let numbers = Random seed |> fun random -> Array.init 400 (fun _ -> random.NextDouble())

            let again (slot: int ref) =
                arriving (fun _ success _ ->
                    slot.Value <- slot.Value + 1
                    numbers[slot.Value % 400] < success)

            equal
                [ "repeated-draws" ]
                (names (verify grid (run (again (ref 0)) Mistaken.right grid 3000 (Random seed))))
        }

        test "many short runs fail together, where none is long enough to fail alone" {
            let runs faults =
                let random = Random seed

                verifyAll
                    TraceVerifier.Sampled.WithState
                    (List.init 300 (fun _ -> grid, run faults Mistaken.right grid 30 random))

            let lossy = runs (arriving (fun past _ _ -> past.Random.NextDouble() < 0.6))
            equal (301, "run, 300 traces together") (lossy.Length, (List.last lossy).Name)
            equal Verdict.Wrong (Outcome.overall lossy)
            contains "300 of 300 traces passed alone" (TextReport.write lossy)
            equal Verdict.Pass (Outcome.overall (runs sound))
            Expect.isLessThan (TextReport.write lossy).Length 2000 "the passes should be counted, not listed"
        }

        test "a pool tests a lone trace only if it was rejected at slot 5,000, as later slots could hide that" {
            let header = claiming "random" (alarm 1)
            let slots = run swapped Mistaken.right header 5000 (Random seed)

            let isRejected (count: int) =
                let judge = Judge(header, (Verifying.settings false 0.0).Judging)
                let own, pool = TestBattery(header, judge.Problem, false), PooledTraces(judge, false)

                let add (state: JudgeState) (slot: Slot) =
                    let judgement = judge.Next(state, slot)
                    own.Add judgement
                    pool.Add(header, judgement, own)
                    judgement.After

                List.fold add judge.Start (List.take count slots) |> ignore
                not (pool.Rejections 1).IsEmpty

            equal (false, true) (isRejected 4999, isRejected 5000)
        }

        test "with no state the draws are tested only when asked, and never when told not to" {
            let slots = run sticky Mistaken.right grid 6000 (Random seed)

            let verdict sampled own =
                (verifyAll sampled [ grid, own ]).Head.Verdict

            let blind = List.map withoutTruth slots

            equal [ Verdict.Wrong; Verdict.Pass; Verdict.Pass; Verdict.Wrong ] [
                verdict TraceVerifier.Sampled.WithState slots
                verdict TraceVerifier.Sampled.None slots
                verdict TraceVerifier.Sampled.WithState blind
                verdict TraceVerifier.Sampled.All blind
            ]
        }
    ]
