/// The simulated source, comparisons and sweeps.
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

        test "with zero delay a reading is of the state after the move, on the same path" {
            let scenario = Scenario.Grid(4, 4).WithSuccess 1.0
            let prompt, delayed = SimulatedSource(scenario.WithDelay 0, seed), SimulatedSource(scenario, seed)

            for _ in 1..200 do
                let reading = Option.ofObj (prompt.Pull "x")
                delayed.Pull "y" |> ignore
                equal (Some(delayed.State.Substring(0, 2))) reading
        }

        forAll 40 "the cost counted on the source has the mean that the belief expects" Wide.tiny (fun case ->
            let policies = [ for policy in [ Policy.Random; Policy.Mpc 1 ] -> policy.WithEstimator case.Estimator ]

            // Many short runs, since in a chain with several classes one long run sees only one of them.
            let options = ComparisonOptions(Slots = 6000L, Replications = 200, Seed = seed, Threads = 1)

            for result in Comparison.Run(case.Scenario, policies, options) do
                let allowed = 3.0 * (result.MeanAoii.Ci95 + result.RealizedAoii.Ci95) + 0.02
                near allowed result.MeanAoii.Mean result.RealizedAoii.Mean)

        test "the counter follows the age, its cap and its penalty, and loses them with the state" {
            let weights = Array.init 4 (fun i -> Array.init 4 (fun j -> if i > j then 10.0 else float (j - i)))
            let scenario = Cases.example.WithPenalty(Penalty([ 1.0; 4.0; 9.0 ], weights))
            let a, b = scenario.States[0], scenario.States[1]
            let slots = [ Some a, b; Some b, a; Some b, a; Some a, b; None, a; Some a, b; Some b, b; Some a, b ]

            let count (uncapped: bool) =
                let counter = AoiiCounter(scenario, uncapped)

                List.unzip [
                    for state, estimate in slots ->
                        counter.Count(Option.toObj state, estimate).GetValueOrDefault -1.0,
                        counter.Age.GetValueOrDefault -1L
                ]

            equal ([ 1.0; 40.0; 40.0; 4.0; -1.0; -1.0; 0.0; 1.0 ], [ 1L; 2L; 2L; 2L; -1L; -1L; 0L; 1L ]) (count false)
            equal ([ 1.0; 40.0; 90.0; 9.0; -1.0; -1.0; 0.0; 1.0 ], [ 1L; 2L; 3L; 4L; -1L; -1L; 0L; 1L ]) (count true)
        }

        test "a counter from a start knows the age only if the start is sure of it" {
            let scenario = Cases.example
            let a, b = scenario.States[0], scenario.States[1]

            let ages (first: float[]) (second: float[]) =
                let start = TraceStart.Create(scenario, [| first; second; [||]; [||] |])
                let counter = AoiiCounter.From(scenario, start)

                [
                    for state in [ b; a; b ] do
                        counter.Count(state, a) |> ignore
                        counter.Age.GetValueOrDefault -1L
                ]

            equal [ 1L; 0L; 1L ] (ages [| 0.5 |] [| 0.5 |])
            equal [ -1L; 0L; 1L ] (ages [| 0.5 |] [| 0.0; 0.5 |])
        }

        forRandom 20 "the random numbers are those of Math.NET's xoshiro256**" (fun random ->
            let start = random.Next(Int32.MinValue, Int32.MaxValue)

            let draws (source: Random) =
                let deck = [| 1..50 |]
                source.Shuffle deck
                deck, List.init 70 (fun k -> source.NextDouble(), source.Next(k + 1))

            equal (draws (MathNet.Numerics.Random.Xoshiro256StarStar(start, false))) (draws (Xoshiro start)))

        test "Model uses none of Math.NET's generators, which need OpenSSL" {
            use file = new Reflection.PortableExecutable.PEReader(IO.File.OpenRead typeof<Policy>.Assembly.Location)
            let metadata = Reflection.Metadata.PEReaderExtensions.GetMetadataReader file

            let used = [
                for handle in metadata.TypeReferences -> metadata.GetString(metadata.GetTypeReference(handle).Namespace)
            ]

            Expect.contains used "MathNet.Numerics.Statistics" "the list should be of what Model uses"

            equal
                []
                (used |> List.filter (fun name -> name = "MathNet.Numerics.Random" || name.Contains "Cryptography"))
        }

        test "a sweep gives what its comparisons do, and trains once for points that share a scenario" {
            let scenario, options = Scenario.Grid(2, 2), ComparisonOptions(Slots = 500L)
            let points = [ SweepPoint("grid", scenario); SweepPoint("grid", scenario, 0.5) ]
            let estimators = [| Estimator.Map; Estimator.LastValue |]

            let sweep =
                Sweep(points, [ "random"; "mpc:1" ], SweepOptions(Comparison = options, Estimators = estimators))

            let policies = [
                for policy in [ Policy.Random; Policy.Mpc 1 ] do
                    yield! Array.map policy.WithEstimator estimators
            ]

            let direct (own: Policy list) =
                figures (Comparison.Run(scenario, own, options))

            equal [ direct policies; direct [ for policy in policies -> policy.WithBudget 0.5 ] ] [
                for results in sweep.Run() -> figures results
            ]

            equal 2 (Sweep(points, [ "rl-mpc:1"; "rl-mpc:2" ], SweepOptions(Estimators = estimators)).NetworksToTrain)
            refused "grid: look-ahead work" (fun () -> Sweep(points, [ "rl-mpc:16" ]))
            refused "needs a solution" (fun () -> Sweep(points, [ "controller" ]))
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
