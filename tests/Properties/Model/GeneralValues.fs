/// Model against values for the general model that were computed independently of it.
module internal Properties.GeneralValues

open Expecto
open AoiiVerified.Formats
open AoiiVerified.Model

let private noisy (scenario: Scenario) =
    let blur reading =
        readOnlyDict (if reading = "a" then [ "a", 0.9; "b", 0.1 ] else [ "a", 0.2; "b", 0.8 ])

    let sensors = [ Sensor.Noisy("first", Seq.map blur scenario.Sensors[0].Reads); scenario.Sensors[1] ]
    Scenario.Create(scenario.States, scenario.GetTransitions(), sensors, scenario.Success, null, scenario.AgeCap)

let private distances = Array.init 4 (fun i -> Array.init 4 (fun j -> float (abs (i - j))))

/// One row of the table of worked examples in docs/model.md. The sensor `first` is pulled twice, and gives an erasure
/// and then b. The numbers are slot 1's cost, T(b), Q₁ and Q₂ for each sensor, and slot 2's cost.
let private row (name: string) (scenario: Scenario) (estimator: Estimator) (estimate: string) (numbers: string) =
    test $"the four-state example with {name}" {
        let monitor = AoiiMonitor(scenario, Policy.RoundRobin.WithEstimator estimator)
        monitor.Observe("first", null)

        let before = [
            monitor.ExpectedAoii
            monitor.ObservationProbability("first", "b")
            yield! monitor.ActionValues 1
            yield! monitor.ActionValues 2
        ]

        monitor.Observe("first", "b")
        equal estimate monitor.Estimate
        allNear 1e-12 (numbers.Split ' ' |> Array.map (exact >> toDouble)) (before @ [ monitor.ExpectedAoii ])
    }

/// Reads the state, and then waits for a number of slots that depends on what it read.
let private waiting (scenario: Scenario) (waits: int list) =
    Policy.Create(
        "wait",
        fun _ ->
            let left = ref 0

            {
                new IScheduler with
                    member _.NextSensor _ =
                        if left.Value = 0 then "state" else Scenario.IdleAction

                    member _.Observe(_, observation) =
                        match observation with
                        | null -> left.Value <- left.Value - 1
                        | state -> left.Value <- waits[scenario.FindState state]
            }
    )

let tests =
    let plain, map, aware = Cases.example, Estimator.Map, Estimator.AgeAware

    testList "general values" [
        row "no change" plain map "bβ" "2/5 6/25 199/250 39/50 1.71448 1.67864 17/15"
        row "last-value" plain Estimator.LastValue "bβ" "2/5 6/25 199/250 39/50 1.72472 1.67864 17/15"
        row "delay 0" (plain.WithDelay 0) map "bβ" "2/5 42/125 31/50 31/50 1.17848 1.13624 13/21"
        row "noise" (noisy plain) map "bβ" "2/5 31/125 211/250 39/50 1.804752 1.691312 169/155"
        row "ages" (plain.WithPenalty(Penalty [ 1.0; 4.0 ])) map "bβ" "2/5 6/25 169/125 33/25 2.99616 2.92128 34/15"
        row
            "weights"
            (plain.WithPenalty(Penalty(null, distances)))
            aware
            "aβ"
            "9/10 6/25 361/250 321/250 3.0712 2.64512 29/15"
        row
            "all four"
            ((noisy plain).WithDelay(0).WithPenalty(Penalty([ 1.0; 4.0 ], distances)))
            aware
            "bβ"
            "9/10 197/625 549/250 61/50 3.825832 2.2946 477/197"

        test "with no cap, a slot costs its age times its weight, even past the range of an int" {
            let objective = Objective(plain.WithPenalty(Penalty(null, distances)), map, true)
            equal 1.5e10 (objective.SlotCost(0, 3, 5_000_000_000L))
        }

        // The expected values are from psi_table in github.com/tanzimulalam/Quantum_SAGIN_AoII_Updated_Simulation.
        test "periodic samples of two states, held as the last value" {
            let rows = [| [| 0.9; 0.1 |]; [| 0.1; 0.9 |] |]
            let scenario = Scenario.Create([ "a"; "b" ], rows, [ Sensor("state", [ "a"; "b" ]) ]).WithDelay 0

            let policies = [
                for period in [ 5.0; 10.0; 20.0 ] ->
                    Policy.RoundRobin.WithEstimator(Estimator.LastValue).WithBudget(1.0 / period)
            ]

            let results = Comparison.Run(scenario, policies, ComparisonOptions(Slots = 400L, Uncapped = true))
            allNear 5e-7 [ 0.318100; 0.923358; 2.035566 ] [ for result in results -> result.MeanAoii.Mean ]
        }

        // The expected value is from the pull policy iteration in github.com/pietro-talli/EffCom. It is the cost of
        // skipping one pull after reading the last state, which is the best policy that waits up to four slots.
        test "the probability of error plus a price, on a ring of five" {
            let names = List.init 5 string

            let rows =
                Array.init 5 (fun i ->
                    Array.init 5 (fun j ->
                        if j = (i + 1) % 5 then (if i = 4 then 1.0 else 0.6)
                        elif j = i && i < 4 then 0.4
                        else 0.0))

            let sensor = Sensor("state", names, price = 0.1 * sqrt 0.95)
            let scenario = Scenario.Create(names, rows, [ sensor ], idle = true).WithPenalty(Penalty [ 1.0 ])
            let options = ComparisonOptions(Slots = 400_000L, Uncapped = true, Threads = 1)

            KnownValues.agrees
                0.432581
                0.0
                (Comparison.Run(scenario, [ waiting scenario [ 0; 0; 0; 0; 1 ] ], options)[0]).Total
        }
    ]
