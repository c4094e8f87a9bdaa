/// The library as an application uses it.
module internal Properties.Monitoring

open System
open Expecto
open Fractions
open AoiiVerified.Formats
open AoiiVerified.Model

let private grid = Scenario.Grid(3, 3)

let private allocatesNothing (name: string) (scenario: Scenario) (policy: Lazy<Policy>) (uncapped: bool) =
    test $"a slot of {name} allocates nothing" {
        let monitor, source =
            AoiiMonitor(scenario, policy.Value, MonitorOptions(Uncapped = uncapped)), SimulatedSource(scenario, seed)

        let run () =
            let before = GC.GetAllocatedBytesForCurrentThread()

            for _ in 1..2000 do
                let sensor = monitor.NextSensor()
                monitor.Observe(sensor, source.Pull sensor)

            GC.GetAllocatedBytesForCurrentThread() - before

        // The runtime allocates a little once, when it first compiles or recompiles the loop.
        equal 0L (List.min [ run (); run (); run () ])
    }

/// A monitor with a near tie in both the estimate and the choice. The second of two states is more likely by `gap`, and
/// the second of two sensors is cheaper by `gap`.
let private withGap (gap: float) (depth: int) =
    let sensors = [ Sensor("first", [ "x"; "x" ], price = gap); Sensor("second", [ "x"; "x" ]) ]

    AoiiMonitor(
        Scenario.Create([ "a"; "b" ], Array.create 2 [| 0.5 - gap / 2.0; 0.5 + gap / 2.0 |], sensors),
        Policy.Mpc depth
    )

let tests =
    testList "monitor" [
        test "an impossible observation is an error, and changes nothing" {
            let monitor = AoiiMonitor(Scenario.FireFreeze, Policy.RoundRobin)
            let before = monitor.GetBelief()

            refused "\"L\" from sensor \"temperature\" is impossible" (fun () -> monitor.Observe("temperature", "L"))

            equal (before, 0L, "temperature") (monitor.GetBelief(), monitor.Slot, monitor.NextSensor())
            monitor.Observe("temperature", "H")
            equal ("hot", 1L, "fire") (monitor.Estimate, monitor.Slot, monitor.NextSensor())
        }

        forAll 20 "a monitor with no policy keeps the same belief, and chooses nothing" Cases.short (fun case ->
            let steered = AoiiMonitor(case.Scenario, Policy.Random.WithEstimator case.Estimator)
            let passive = AoiiMonitor.WithoutPolicy(case.Scenario, case.Estimator)

            for pull in Cases.pulls case do
                steered.Update pull
                passive.Update pull
                equal (steered.Estimate, steered.GetBelief()) (passive.Estimate, passive.GetBelief())

            Expect.throwsT<InvalidOperationException> (passive.NextSensor >> ignore) "it should have no choice")

        test "the belief alone steps as a monitor does, and refuses an impossible reading at either delay" {
            for scenario in [ grid; grid.WithDelay 0 ] do
                let monitor = AoiiMonitor(scenario, Policy.Random)
                let belief = Belief.Initial monitor.Belief.Objective

                // The walk starts at x1, and cannot reach x3 in one slot.
                Expect.isFalse (belief.TryUpdate(scenario.FindPull("x", "x3"))) "it should be impossible"

                for pull in Agreement.randomPulls scenario 10 do
                    Expect.isTrue (belief.TryUpdate pull) "the source should be possible"
                    monitor.Update pull
                    equal (monitor.Slot, monitor.ExpectedAoii) (belief.Slot, belief.Cost)
        }

        test "each misuse is refused with a message that names it" {
            let monitor = AoiiMonitor(Scenario.FireFreeze, Policy.Random, MonitorOptions(Uncapped = true))

            refused "the nearest is \"temperature\"" (fun () -> monitor.Observe("temp_rature", null))
            refused "unknown reading" (fun () -> monitor.Observe("fire", "maybe"))
            refused "unknown sensor" (fun () -> AoiiMonitor(Scenario.FireFreeze, Policy.Fixed "x"))
            refused "look-ahead work" (fun () -> AoiiMonitor(Scenario.FireFreeze, Policy.Mpc 16))
            refused "look-ahead work" (fun () -> monitor.GetActionValues 16)
            refused "rl-mpc:1 needs a network" (fun () -> Policy.Parse "rl-mpc:1")
            refused "controller needs a solution" (fun () -> Policy.Parse "controller")

            Expect.throwsT<ArgumentOutOfRangeException>
                (fun () -> monitor.GetActionValues 0 |> ignore)
                "depth 0 has no values"

            let error = Xunit.Assert.Throws<InvalidOperationException>(fun () -> monitor.GetBelief() |> ignore)
            contains "uncapped" error.Message
        }

        test "a look-ahead is refused with the work that docs/limits.md gives" {
            let weights = Array.init 9 (fun i -> Array.init 9 (fun j -> float (abs (i - j))))
            let weighted = grid.WithPenalty(Penalty(null, weights))

            // The first state gives two readings and the others one, and there are nine in all.
            let reads = [ for i in 0..8 -> readOnlyDict (if i = 0 then [ "0", 0.5; "1", 0.5 ] else [ string i, 1.0 ]) ]
            let sensors = [ Sensor.Noisy("noisy", reads); Sensor("state", grid.States) ]
            let noisy = Scenario.Create(grid.States, grid.GetTransitions(), sensors)

            // The grid has 33 transitions, at most 5 from a state, and two sensors of three readings.
            for scenario, estimator, work in
                [
                    grid, Estimator.AgeAware, 33.0 * 3.0 * pown 7.0 10
                    weighted, Estimator.Map, 33.0 * 3.0 * pown 7.0 10
                    weighted, Estimator.AgeAware, 33.0 * 3.0 * pown 7.0 10 + 81.0 * pown 7.0 11
                    noisy, Estimator.Map, 33.0 * 4.0 * pown (1.0 + 9.0 + 5.0) 10
                ] do
                refused
                    $"at depth 11: {Numbers.Count work} is past the limit of 10,000,000,000; lower the depth"
                    (fun () -> AoiiMonitor(scenario, Policy.Mpc(11).WithEstimator estimator))

            refused "look-ahead depth: 17 is past the limit of 16; lower the depth" (fun () ->
                AoiiMonitor(grid, Policy.Random).GetActionValues 17)
        }

        test "with no cap, a list of ages that is too long for the belief is refused" {
            let scenario = Scenario.Grid(50, 40).WithPenalty(Penalty(List.replicate 10_000 1.0))

            refused
                "states × (ages in the penalty's list + 1): 20,002,000 is past the limit of 20,000,000; shorten"
                (fun () -> AoiiMonitor(scenario, Policy.Random, MonitorOptions(Uncapped = true)))

            equal 0L (AoiiMonitor(scenario, Policy.Random).Slot)
        }

        test "a comparison refuses a policy before it simulates any" {
            let progress = {
                new IProgress<int64> with
                    member _.Report _ = failtest "nothing should be simulated"
            }

            let options = ComparisonOptions(Threads = 1, Progress = progress)

            refused "unknown sensor" (fun () ->
                Comparison.Run(Scenario.FireFreeze, [ Policy.Random; Policy.Fixed "x" ], options))
        }

        test "policies keep their names" {
            let policies = [ Policy.Random; Policy.RoundRobin; Policy.ErasureAware; Policy.Fixed "a:b"; Policy.Mpc 3 ]

            equal [ "random"; "round-robin"; "erasure-aware"; "fixed:a:b"; "mpc:3" ] (List.map string policies)
        }

        test "a list of policies is split at commas, but not inside a sensor's name" {
            let split (text: string) =
                List.ofSeq (PolicyName.SplitList(text, [| "a"; "a,b"; "x, random"; " y " |]))

            equal [ "mpc:1"; "mpc:2" ] (split "mpc:1, mpc:2")
            equal [ "fixed:a,b"; "fixed:a"; "random" ] (split "fixed:a,b,fixed:a,random")
            equal [ "fixed:x, random"; "fixed: y "; "fixed:ab" ] (split "fixed:x, random,fixed: y ,fixed:ab")
            refused "from 1 to the limit of 16" (fun () -> Policy.Mpc 0)
        }

        test "a gap under 1e-9 is a tie, and one over it is not" {
            for gap, sensor, estimate in [ 0.0, "first", "a"; 0.9e-9, "first", "a"; 1.1e-9, "second", "b" ] do
                for monitor in [ withGap gap 1; withGap gap 2 ] do
                    equal sensor (monitor.NextSensor())
                    monitor.Observe(sensor, "x")
                    equal estimate monitor.Estimate
        }

        test "the random policy is uniform, holds its choice within a slot, and follows its seed" {
            let choices (start: int) =
                let monitor = AoiiMonitor(Scenario.FireFreeze, Policy.Random, MonitorOptions(Seed = start))

                List.init 9000 (fun _ ->
                    let sensor = monitor.NextSensor()
                    equal sensor (monitor.NextSensor())
                    monitor.Observe(sensor, null)
                    sensor)

            // The allowance is six standard deviations of a count.
            allNear 270.0 [ 3000.0; 3000.0; 3000.0 ] (choices seed |> List.countBy id |> List.map (snd >> float))
            equal (choices seed) (choices seed)
            Expect.notEqual (choices seed) (choices (seed + 1)) "another seed should give other choices"
        }

        test "values at one depth are not mistaken for another's" {
            let monitor = AoiiMonitor(Scenario.FireFreeze, Policy.Random)
            allNear 1e-12 [ 0.3; 0.96; 0.3 ] [ for depth in [ 1; 2; 1 ] -> (monitor.GetActionValues depth)["fire"] ]
        }

        forAll 40 "zero prices and equal channels give the plain model" Cases.tiny (fun case ->
            let sensors own = [ for sensor in case.Sensors -> { sensor with OwnSuccess = own; Price = Fraction.Zero } ]

            let plain = { case with Idle = false; Sensors = sensors None }

            let spelled = { plain with Success = Fraction(1, 7); Sensors = sensors (Some case.Success) }

            let run (own: AoiiVerified.Conformance.Case) = [
                for result in
                    Comparison.Run(
                        own.Scenario,
                        [ Policy.Mpc 2; Policy.Random ],
                        ComparisonOptions(Slots = 200L, Threads = 1)
                    ) -> result.Total, result.MeanAoii
            ]

            equal (run plain) (run spelled))

        allocatesNothing "mpc:1 under a budget" grid (lazy Policy.Mpc(1).WithBudget 0.3) false
        allocatesNothing
            "mpc:2 with noise, weights and no delay"
            (Scenario.Load(repository "examples/scenarios/smoke-alarm.json"))
            (lazy Policy.Mpc(2).WithEstimator Estimator.AgeAware)
            false
        allocatesNothing "random" grid (lazy Policy.Random) false
        allocatesNothing "mpc:3" grid (lazy Policy.Mpc 3) false
        allocatesNothing "mpc:2 with no cap" grid (lazy Policy.Mpc 2) true
        allocatesNothing
            "rl-mpc:1"
            grid
            (lazy Policy.RlMpc(1, TerminalCostNetwork.Load(repository "tests/saved/network-1.json")))
            false
    ]
