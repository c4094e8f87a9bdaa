/// Finite-state controllers in the monitor. They are drawn at random and not solved for, since a controller can run
/// without a certificate.
module internal Properties.Controllers

open System
open Expecto
open AoiiVerified.Conformance
open AoiiVerified.Formats
open AoiiVerified.Model
open AoiiVerified.Spec.General

let private solution (scenario: Scenario) (nodes: PolicyNode[]) : Solution =
    let uncertified () = Unchecked.defaultof<'T>
    Solution(scenario, uncertified (), Controller(scenario, nodes.Length - 1, nodes), uncertified ())

let private drawn (scenario: Scenario) (random: Random) : Solution =
    let count = random.Next(1, 6)

    let node _ =
        let action = random.Next scenario.Actions.Length
        let readings = if action < scenario.Sensors.Count then scenario.Actions[action].Readings.Length else 0
        let next = Array.init readings (fun _ -> random.Next count)
        PolicyNode(random.Next scenario.States.Count, action, next, random.Next count)

    solution scenario (Array.init count node)

let private followsItsTable (case: Case) =
    let scenario, problem = case.Scenario, Translate.inDoubles case.Header
    let solved = drawn scenario (Random case.Pulls.Length)
    let monitor, source = AoiiMonitor(scenario, Policy.Controller solved), SimulatedSource(scenario, seed)
    let table = solved.Controller

    let slot (node: int, known: Knowledge<float>) _ =
        let sensor = monitor.NextSensor()
        equal (table.SensorAt node) sensor
        let observation = source.Pull sensor
        monitor.Observe(sensor, observation)
        let pull, next = scenario.FindPull(sensor, observation), table.Next(node, observation)
        let stages = Option.get (Step.predict problem known pull.Action (Translate.observation pull))
        let after = Step.commit stages (scenario.FindState(table.EstimateAt next))
        equal (table.EstimateAt next) monitor.Estimate
        near 1e-12 (Step.cost problem after) monitor.ExpectedAoii
        next, after

    List.fold slot (table.Start, Step.initial problem) [ 1..25 ] |> ignore

/// Two states that flip with probability 0.1, and a sensor that is right nine times in ten. `order` sets the order in
/// which the sensor lists its readings.
let private coin (order: (string * float) list -> (string * float) list) =
    let reads = [ for h, t in [ 0.9, 0.1; 0.1, 0.9 ] -> readOnlyDict (order [ "h", h; "t", t ]) ]
    let sensors = [ Sensor.Noisy("look", reads); Sensor("blind", [ "x"; "x" ]) ]
    Scenario.Create([ "heads"; "tails" ], [| [| 0.9; 0.1 |]; [| 0.1; 0.9 |] |], sensors, 0.8)

/// A controller that always pulls the noisy sensor, and estimates the state that it last read.
let private holding =
    lazy Policy.Controller(solution (coin id) [| for state in [ 0; 1 ] -> PolicyNode(state, 0, [| 0; 1 |], state) |])

let tests =
    testList "controllers" [
        forAll 60 "the monitor follows the table, and the ages follow its estimates" Wide.tiny followsItsTable

        test "readings go by name, whatever their order in the scenario" {
            let monitor = AoiiMonitor(coin List.rev, holding.Value)

            for reading, estimate in [ "h", "heads"; "t", "tails"; "h", "heads" ] do
                monitor.Observe("look", reading)
                equal estimate monitor.Estimate
        }

        test "another sensor, problem or a budget is refused, but another cap is not" {
            let scenario, policy = coin id, holding.Value
            let monitor = AoiiMonitor(scenario.WithAgeCap 3, policy)
            refused "asked for \"look\", and has no next node for \"blind\"" (fun () -> monitor.Observe("blind", "x"))
            equal 0L monitor.Slot
            refused "is 0.8, not 0.5" (fun () -> AoiiMonitor(scenario.WithSuccess 0.5, policy))
            refused "the delay is 1, not 0" (fun () -> Comparison.Run(scenario.WithDelay 0, [ policy ]))
            refused "cannot keep to a budget" (fun () -> policy.WithBudget 0.5)
        }

        test "the lower bound applies to a run only if both measure the same cost" {
            let listed = Scenario.FireFreeze.WithPenalty(Penalty [ 1.0; 2.0; 2.0 ])

            for scenario, uncapped, applies in
                [
                    Scenario.FireFreeze, false, false
                    Scenario.FireFreeze, true, true
                    listed.WithAgeCap 2, false, true
                    listed.WithAgeCap 1, false, false
                ] do
                equal applies (isNull (SolutionFit.WhyNoBound(scenario, uncapped)))
        }
    ]
