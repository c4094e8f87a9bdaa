module internal Properties.Simulating

open System
open System.Threading
open Expecto
open AoiiVerified.Formats
open AoiiVerified.Model

let private figures (results: PolicyResult seq) = [
    for result in results -> result.MeanAoii, result.RealizedAoii, result.GapToBest
]

let tests =
    testList "comparison" [
        test "the thread count changes no bit" {
            let run threads =
                figures (
                    Comparison.Run(
                        Scenario.Grid(3, 3),
                        [ Policy.Random; Policy.Mpc 2 ],
                        ComparisonOptions(Slots = 20_011L, Threads = threads)
                    )
                )

            equal [ run 1; run 1 ] [ run 2; run 7 ]
        }

        test "the path and the erasures do not depend on what is pulled" {
            let run (sensor: string) =
                let source = SimulatedSource(Scenario.FireFreeze, seed)
                List.init 500 (fun _ -> isNull (source.Pull sensor), source.State)

            equal (run "fire") (run "temperature")
        }

        test "a reading is of the state before the move" {
            let scenario = Scenario.Grid(4, 4).WithSuccess 1.0
            let source = SimulatedSource(scenario, seed)

            for _ in 1..200 do
                let before = source.State
                equal (Some(before.Substring(0, 2))) (Option.ofObj (source.Pull "x"))
        }

        test "95% intervals cover the true mean about 95 times in 100" {
            // With a fair coin as the source, a slot is wrong half of the time, whatever came before.
            let coin =
                Scenario.Create(
                    [ "a"; "b" ],
                    Array.create 2 [| 0.5; 0.5 |],
                    [ Sensor("state", [ "a"; "b" ]) ],
                    ageCap = 1
                )

            let covers start =
                let found =
                    (Comparison.Run(
                        coin,
                        [ Policy.Random ],
                        ComparisonOptions(Slots = 1000L, Replications = 5, Seed = start, Threads = 1)
                    )[0])
                        .RealizedAoii

                abs (found.Mean - 0.5) <= found.Ci95

            near 45.0 1900.0 (List.init 2000 (fun k -> 2000 * seed + k) |> List.filter covers |> List.length |> float)
        }

        test "prices, shares and gaps add up" {
            let results =
                Comparison.Run(
                    Scenario.Load(repository "examples/scenarios/priced.json"),
                    [ Policy.Fixed "load"; Policy.Mpc 2 ],
                    ComparisonOptions(Slots = 10_007L)
                )

            let baseline, best = results[0], results[1]
            near 1e-12 0.05 baseline.MeanPrice.Mean
            equal 0.0 baseline.PullShares["idle"]
            near 1e-12 1.0 (Seq.sum best.PullShares.Values)
            near 1e-12 (best.MeanAoii.Mean + best.MeanPrice.Mean) best.Total.Mean
            near 1e-12 (baseline.Total.Mean - best.Total.Mean) baseline.GapToBest.Mean
            equal (Interval(0.0, 0.0)) best.GapToBest
        }

        test "every slot is reported, and cancelling stops the run" {
            let counted = ref 0L

            let progress = {
                new IProgress<int64> with
                    member _.Report slots = counted.Value <- counted.Value + slots
            }

            Comparison.Run(
                Scenario.FireFreeze,
                [ Policy.Random ],
                ComparisonOptions(Slots = 50_003L, Threads = 1, Progress = progress)
            )
            |> ignore

            equal 50_003L counted.Value

            Expect.throwsT<OperationCanceledException>
                (fun () ->
                    Comparison.Run(
                        Scenario.FireFreeze,
                        [ Policy.Random ],
                        ComparisonOptions(Slots = 1_000_000_000_000L),
                        CancellationToken true
                    )
                    |> ignore)
                "it should stop"
        }
    ]
