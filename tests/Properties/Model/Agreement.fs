// fsharplint:disable EnsureTailCallDiagnosticsInRecursiveFunctions
/// Model against the specification.
module internal Properties.Agreement

open System
open Expecto
open AoiiVerified.Conformance
open AoiiVerified.Formats
open AoiiVerified.Model
open AoiiVerified.Spec

let strict: Rule = { Tolerance = 1e-12; Strict = true }

/// Whether some estimate within this many slots hangs on a gap of 1e-9 itself, where either choice is right.
let rec private onEdge (problem: Problem<'N>) (show: 'N -> float) (depth: int) (b: Belief<'N>) : bool =
    depth > 0
    && Seq.init problem.Actions.Length id
       |> Seq.exists (fun action ->
           Belief.outcomes problem b action
           |> List.exists (fun (observation, _) ->
               let aged = Belief.advance problem (Option.get (Belief.condition problem b action observation))

               (Rule.mayBeLargest strict (Array.map show (Belief.scores problem aged))).Length > 1
               || onEdge problem show (depth - 1) (Belief.reset (Belief.estimate problem aged) aged)))

/// Compares everything in every slot. Past an edge the two may part; the strict judge below covers those cases.
let agree
    (problem: Problem<'N>)
    (show: 'N -> float)
    (terminal: Belief<'N> -> 'N)
    (scenario: Scenario)
    (monitor: AoiiMonitor)
    (depth: int)
    (pulls: Pull list)
    =
    let slot (b: Belief<'N>) (pull: Pull) =
        let observation = Translate.observation pull
        let values = LookAhead.actionValues problem terminal depth b |> Array.map show
        allNear 1e-12 values (monitor.ActionValues depth)

        Expect.contains
            (Rule.mayBeLeast strict (Array.zip values values))
            (monitor.NextAction())
            "the choice should be the same"

        near 1e-12 (show (Belief.probability problem b pull.Action observation)) (monitor.Belief.Probability pull)
        let estimate, next = Option.get (Belief.step problem b pull.Action observation)
        monitor.Update pull
        equal scenario.States[estimate] monitor.Estimate
        near 1e-12 (show (Belief.cost next)) monitor.ExpectedAoii
        allNear 1e-12 (Array.map show (Belief.marginal next)) (monitor.GetStateProbabilities())

        if monitor.Belief :? CappedBelief then
            allNear 1e-12 (Seq.map show (Seq.concat next)) (Seq.concat (monitor.GetBelief()))

        next

    let rec loop (b: Belief<'N>) (remaining: Pull list) =
        if not remaining.IsEmpty then
            match
                (try
                    Some(slot b remaining.Head)
                 with :? AssertException when onEdge problem show depth b ->
                     None)
            with
            | Some next -> loop next remaining.Tail
            | None -> ()

    loop (Belief.initial problem) pulls

let private inDoubles (header: TraceHeader) (pulls: Pull list) =
    agree
        (Paper.inDoubles header)
        id
        LookAhead.noTerminalCost
        header.Scenario
        (Cases.monitorFor header)
        (max 1 header.Depth)
        pulls

let private caseInDoubles (case: Case) =
    inDoubles case.Header (Cases.pulls case)

let private onBuiltIn (name: string) (depth: int) (slots: int) =
    test $"on {name} at depth {depth}" {
        let scenario = Scenario.Load name
        let source, random = SimulatedSource(scenario, seed), Random seed

        let pulls = List.init slots (fun _ -> source.Step(random.Next scenario.Sensors.Count))

        for estimator in [ AoiiVerified.Formats.Estimator.Map; AoiiVerified.Formats.Estimator.AgeAware ] do
            inDoubles (TraceHeader(scenario, estimator, depth)) pulls
    }

let private followsBaseline (case: Case) =
    let scenario = case.Scenario

    for name in [ "round-robin"; "erasure-aware"; $"fixed:sensor{case.Sensors.Length}" ] do
        let monitor, source = AoiiMonitor(scenario, Policy.Parse name), SimulatedSource(scenario, seed)

        let first, after = Option.get (Translate.baseline scenario (PolicyName.Parse name))

        let step expected _ =
            equal expected (monitor.NextAction())
            let pull = source.Step expected
            monitor.Update pull
            after expected (Translate.observation pull)

        List.fold step first [ 1..20 ] |> ignore

let tests =
    testList "Model equals Spec" [
        forAll 100 "in exact fractions" Cases.short (fun case ->
            agree
                (Cases.problem case)
                toDouble
                LookAhead.noTerminalCost
                case.Scenario
                (Cases.monitorFor case.Header)
                (max 1 case.Depth)
                (Cases.pulls case))

        forAll 300 "in doubles, over long histories" Cases.any caseInDoubles

        forAll
            100
            "with caps around the ends of vector blocks"
            (Cases.shaped (fun shape -> { shape with Caps = [ 6; 7; 8; 9; 16; 17; 24 ]; Depths = 1, 1; Slots = 30, 45 }))
            caseInDoubles

        forAll
            60
            "with caps no larger than the depth"
            (Cases.shaped (fun shape -> {
                shape with
                    States = 2, 4
                    Sensors = 1, 2
                    Caps = [ 1; 2; 3; 4 ]
                    Depths = 3, 4
                    Slots = 4, 5
            }))
            caseInDoubles

        test "ten slots ahead, far past the cap" {
            let rows = [| [| 0.7; 0.3 |]; [| 0.4; 0.6 |] |]
            let scenario = Scenario.Create([ "a"; "b" ], rows, [ Sensor("blind", [ "x"; "x" ]) ], 0.5)

            for cap in 1..9 do
                let header = TraceHeader(scenario.WithAgeCap cap, AoiiVerified.Formats.Estimator.AgeAware, 10)
                inDoubles header (List.replicate 4 (Pull(0, Pull.Erased)))
        }

        forAll
            200
            "with no cap, until an age can reach the specification's"
            (Cases.shaped (fun shape -> { shape with Caps = [ 15; 30 ] }))
            (fun case ->
                let depth = max 1 case.Depth

                let monitor =
                    AoiiMonitor(
                        case.Scenario,
                        Policy.Mpc(depth).WithEstimator case.Estimator,
                        MonitorOptions(Uncapped = true)
                    )

                agree
                    (Paper.inDoubles case.Header)
                    id
                    LookAhead.noTerminalCost
                    case.Scenario
                    monitor
                    depth
                    (List.truncate (case.Cap - depth + 1) (Cases.pulls case)))

        forAll 300 "under the strict judge, edges included" Cases.any (fun case ->
            equal None (Mistaken.judged strict case.Header (Cases.pulls case) (Cases.model case.Header)))

        forAll 60 "on the deterministic baselines" Cases.tiny followsBaseline

        onBuiltIn "fire-freeze" 3 25
        onBuiltIn "grid:5x5" 2 40
        onBuiltIn "grid:12x9" 2 25
    ]
