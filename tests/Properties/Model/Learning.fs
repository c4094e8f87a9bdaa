/// RL-MPC: the look-ahead with a terminal cost, and the training of the network.
module internal Properties.Learning

open System
open System.IO
open Expecto
open AoiiVerified.Conformance
open AoiiVerified.Formats
open AoiiVerified.Model
open AoiiVerified.Spec

let private record = TrainingRecord(1, 1, 100, 1, 1, 0.001)

let private randomWeights (inputs: int) (random: Random) =
    let layer rows columns =
        let row () =
            Array.init columns (fun _ -> 0.6 * random.NextDouble() - 0.3)

        Layer(Array.init rows (fun _ -> row ()), row ())

    NetworkParameters.FromLayers [| layer inputs 64; layer 64 64; layer 64 1 |]

let private networkFor (case: Case) (weights: NetworkParameters) =
    TerminalCostNetwork(NetworkFile(case.Scenario, case.Estimator, false, record, weights.ToLayers()))

/// A terminal cost with no learning error: the specification's value at a depth. A leaf of the uncapped look-ahead has
/// only π and m, so this builds a belief with those, by splitting each state's mass between age 0 and one old age.
let private exactTerminalCost (problem: Problem<float>) (depth: int) = {
    new ITerminalCost with
        member _.Evaluate leaf =
            let far = problem.Cap - depth
            let struct (mass, _) = leaf.Totals()

            let b = Array.init problem.Transitions.Length (fun _ -> Array.zeroCreate (problem.Cap + 1))

            for k in 0 .. leaf.Count - 1 do
                b[leaf.States[k]][far] <- leaf.Entries[2 * k + 1] / float far / mass
                b[leaf.States[k]][0] <- leaf.Entries[2 * k] / mass - b[leaf.States[k]][far]

            mass * LookAhead.value problem LookAhead.noTerminalCost depth b
}

/// Small dense cases whose cap no age reaches, so that they agree with the uncapped look-ahead.
let private belowTheCap =
    Cases.shaped (fun shape -> {
        shape with
            Chain = RandomScenario.Dense
            States = 2, 4
            Sensors = 1, 2
            Caps = [ 14 ]
            Slots = 1, 4
    })

let lookAhead =
    testList "terminal cost" [
        forAll 60 "Model equals Spec given the same network" (Agreement.mixed Cases.tinyShape) (fun case ->
            let network, depth =
                networkFor case (randomWeights (2 * case.Rows.Length) (Random seed)), max 1 case.Depth

            let monitor = AoiiMonitor(case.Scenario, Policy.RlMpc(depth, network))

            let problem = Translate.inDoubles case.Header

            Agreement.agree problem id (Translate.terminalCost id network.File) monitor depth (Cases.pulls case))

        forAll 60 "the untrained network is zero, and gives MPC-WTC" Cases.short (fun case ->
            let zero = networkFor case (NetworkParameters.Initial(2 * case.Rows.Length, Xoshiro seed))

            let depth = max 1 case.Depth

            let plain, learned = Cases.monitorFor case.Header, AoiiMonitor(case.Scenario, Policy.RlMpc(depth, zero))

            for pull in Cases.pulls case do
                equal (plain.ActionValues depth, plain.NextSensor()) (learned.ActionValues depth, learned.NextSensor())

                plain.Update pull
                learned.Update pull)

        forAll 20 "depth ℓ with the exact V_ℓ as its terminal cost gives depth 2ℓ" belowTheCap (fun case ->
            let monitor =
                AoiiMonitor(case.Scenario, Policy.Random.WithEstimator case.Estimator, MonitorOptions(Uncapped = true))

            List.iter monitor.Update (Cases.pulls case)

            for depth in 1..2 do
                let search =
                    TreeSearch(monitor.Belief.Objective, depth, exactTerminalCost (Paper.inDoubles case.Header) depth)

                allNear 1e-12 (monitor.ActionValues(2 * depth)) (search.ActionValues(monitor.Belief).ToArray()))

        test "a network is refused for another problem, with the reason" {
            let network, grid =
                TerminalCostNetwork.Load(repository "tests/saved/network-1.json"), Scenario.Grid(3, 3)

            let policy = Policy.RlMpc(1, network)

            let edited (before: string) (after: string) =
                Scenario.Parse(grid.ToJson().Replace(before, after))

            refused "another scenario, with the states" (fun () -> AoiiMonitor(Scenario.FireFreeze, policy))

            refused "different transition matrix" (fun () ->
                AoiiMonitor(edited "0.2, 0.5, 0.2" "0.3, 0.4, 0.2", policy))

            refused "a different price" (fun () ->
                AoiiMonitor(edited "\"name\": \"x\"," "\"name\": \"x\", \"price\": 1,", policy))

            refused "success 0.8, not 0.5" (fun () -> AoiiMonitor(grid.WithSuccess 0.5, policy))

            refused "the estimator map, not age-aware" (fun () ->
                AoiiMonitor(grid, policy.WithEstimator AoiiVerified.Formats.Estimator.AgeAware))

            refused "the age cap 15, not 7" (fun () -> AoiiMonitor(grid.WithAgeCap 7, policy))

            refused "the age cap 15, not none" (fun () -> AoiiMonitor(grid, policy, MonitorOptions(Uncapped = true)))
        }

        test "a network is refused where the delay, the noise, the penalty or the estimator differs" {
            let policy, grid =
                Policy.RlMpc(1, TerminalCostNetwork.Load(repository "tests/saved/network-1.json")), Scenario.Grid(3, 3)

            let weights = Array.init 9 (fun i -> Array.init 9 (fun j -> float (abs (i - j))))
            let blurred = [ for reading in grid.Sensors[0].Reads -> readOnlyDict [ reading, 0.9; "miss", 0.1 ] ]

            let noisy =
                Scenario.Create(
                    grid.States,
                    grid.GetTransitions(),
                    [ Sensor.Noisy("x", blurred); grid.Sensors[1] ],
                    0.8
                )

            for scenario, reason in
                [
                    grid.WithDelay 0, "the delay is 1, not 0"
                    noisy, "sensor \"x\" has different readings"
                    grid.WithPenalty(Penalty [ 1.0 ]), "list of ages"
                    grid.WithPenalty(Penalty(null, weights)), "matrix of weights"
                ] do
                refused reason (fun () -> AoiiMonitor(scenario, policy))

            refused "the estimator map, not last-value" (fun () ->
                AoiiMonitor(grid, policy.WithEstimator AoiiVerified.Formats.Estimator.LastValue))
        }
    ]

let training =
    testList "training" [
        forRandom 5 "gradients match finite differences" (fun random ->
            let weights, gradient = randomWeights 10 random, NetworkParameters 10
            let network = NetworkEvaluator weights

            let positions, values = [| 0; 3; 4; 9 |], Array.init 4 (fun _ -> random.NextDouble())

            let output () =
                network.Forward(ReadOnlySpan positions, Span values)

            output () |> ignore
            network.Backward(ReadOnlySpan positions, ReadOnlySpan values, 0.7, gradient)

            // The output is piecewise linear in one weight, so on at least one side the slope is exact.
            for k in 0 .. weights.All.Length - 1 do
                let original, before = weights.All[k], output ()

                let slope (step: float) =
                    weights.All[k] <- original + step
                    0.7 * (output () - before) / step

                let errors = [ abs (slope 1e-6 - gradient.All[k]); abs (slope -1e-6 - gradient.All[k]) ]

                weights.All[k] <- original
                near 1e-8 0.0 (List.min errors))

        test "Adam's steps are those of its definition" {
            let adam, weight = Adam 1, [| 1.0 |]

            let step (w, m, v) (t, g) =
                let m, v = 0.9 * m + 0.1 * g, 0.999 * v + 0.001 * g * g

                let expected = w - 0.001 * (m / (1.0 - pown 0.9 t)) / (sqrt (v / (1.0 - pown 0.999 t)) + 1e-8)

                adam.Step(Span weight, Span [| g |])
                near 1e-14 expected weight[0]
                expected, m, v

            List.fold step (1.0, 0.0, 0.0) [ 1, 0.5; 2, -2.0; 3, 1e-7; 4, 0.0 ] |> ignore
        }

        test "d iterations at depth ℓ learn the specification's value at depth d·ℓ" {
            let general = Cases.example.WithDelay(0).WithPenalty(Penalty [ 1.0; 2.5 ])

            for scenario, iterations, depth in [ Cases.example, 3, 1; general, 2, 2 ] do
                let options = TrainingOptions(Depth = depth, Iterations = iterations, Samples = 5000, Seed = seed)
                let network = TerminalCostNetwork.Train(scenario, options)
                let problem = Translate.inDoubles (Cases.headerOf scenario)

                let history = [
                    for pull in Agreement.randomPulls scenario 25 -> pull.Action, Translate.observation pull
                ]

                // The allowance of 0.05 is tight enough to mean something. A horizon one slot longer or shorter would
                // move each value by over 0.7, and no constant output is within 0.1 of all of them.
                let errors = [
                    for known in List.tail (Wide.walk problem history) ->
                        Array.min (
                            General.Search.actionValues problem LookAhead.noTerminalCost (iterations * depth) known
                        )
                        - Translate.terminalCost id network.File known.Belief
                ]

                near 0.05 0.0 (List.averageBy abs errors)
        }

        test "fitting minimises the squared error, not the signed difference of (20)" {
            // Squared error is least at each input's mean target, which is 1 and 2 here. Absolute error would give the
            // medians, 0 and 3, and the paper's equation (20) has no minimum.
            let samples = [|
                for _ in 1..64 do
                    for input, targets in [ 0, [ 0.0; 0.0; 0.0; 4.0 ]; 1, [ 3.0; 3.0; 3.0; -1.0 ] ] do
                        for target in targets -> TrainingSample([| input |], [| 1.0 |], target)
            |]

            let random = Xoshiro seed
            let weights = NetworkParameters.Initial(2, random)
            Trainer.Fit(weights, samples, 100, random, Threading.CancellationToken.None)

            let output (input: int) =
                NetworkEvaluator(weights).Forward(ReadOnlySpan [| input |], Span [| 1.0 |])

            allNear 0.1 [ 1.0; 2.0 ] [ output 0; output 1 ]
        }

        test "samples that would not fit in memory are refused before any training" {
            let blind = Scenario.Grid(10, 10).WithSuccess 0.1
            let options = TrainingOptions(Samples = 2_000_000)
            refused "stored numbers" (fun () -> options.Validate blind)
            options.Validate(blind.WithSuccess 1.0)
        }

        test "the same seed gives the same network at any thread count, and another seed does not" {
            let train start threads =
                (TerminalCostNetwork.Train(
                    Scenario.Grid(3, 2),
                    TrainingOptions(Samples = 1000, Epochs = 2, Iterations = 2, Seed = start, Threads = threads)
                ))
                    .ToJson()

            equal (train 5 1) (train 5 3)
            Expect.notEqual (train 5 1) (train 6 1) "the seed should matter"
        }

        test "saving and loading changes no output" {
            let scenario, path = Scenario.Grid(3, 2), Path.GetTempFileName()

            let network = TerminalCostNetwork.Train(scenario, TrainingOptions(Samples = 500, Epochs = 2))

            network.Save path
            let loaded = TerminalCostNetwork.Load path
            File.Delete path

            let run own = [
                for result in Comparison.Run(scenario, [ Policy.RlMpc(1, own) ], ComparisonOptions(Slots = 2000L)) ->
                    result.MeanAoii
            ]

            let values own =
                AoiiMonitor(scenario, Policy.RlMpc(2, own)).ActionValues 2

            equal (network.ToJson(), run network, values network) (loaded.ToJson(), run loaded, values loaded)
        }

        test "rl-mpc:1 learns to beat mpc:1 on a grid by more than the paired interval" {
            let scenario = Scenario.Grid(3, 3)

            let network =
                TerminalCostNetwork.Train(scenario, TrainingOptions(Samples = 20_000, Iterations = 4, Seed = seed))

            let gap =
                (Comparison.Run(
                    scenario,
                    [ Policy.Mpc 1; Policy.RlMpc(1, network) ],
                    ComparisonOptions(Slots = 200_000L)
                )[0])
                    .GapToBest

            Expect.isGreaterThan gap.Mean gap.Ci95 "mpc:1 should be clearly behind"
        }
    ]
