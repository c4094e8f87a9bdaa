// fsharplint:disable EnsureTailCallDiagnosticsInRecursiveFunctions
/// Model against the specification: the two are driven along the same pulls, and compared in every slot.
module internal Properties.Agreement

open System
open Expecto
open AoiiVerified.Conformance
open AoiiVerified.Formats
open AoiiVerified.Model
open AoiiVerified.Spec
open AoiiVerified.Spec.General

/// The rule that Model is held to: numbers within 1e-12, and ties broken towards the first candidate.
let strict: Rule = Rule.create 1e-12 true

/// Whether some estimate within this many slots is on the edge of a tie. Two scores then differ by the tolerance 1e-9
/// itself, to within rounding, and either choice is right.
let rec onEdge (problem: GeneralProblem<'N>) (show: 'N -> float) (depth: int) (known: Knowledge<'N>) : bool =
    depth > 0
    && Seq.init problem.Actions.Length id
       |> Seq.exists (fun action ->
           Step.outcomes problem known action
           |> List.exists (fun (observation, _) ->
               let stages = Option.get (Step.predict problem known action observation)

               (Rule.mayBeLargest strict (Array.map show stages.Scores)).Length > 1
               || onEdge problem show (depth - 1) (Step.commit stages (Ties.firstLargest stages.Scores))))

/// Compares action values, choices, probabilities, estimates, costs and beliefs in every slot. On the edge of a tie the
/// two sides may rightly diverge, so the comparison stops there. The test under the strict judge covers such cases.
let agree
    (problem: GeneralProblem<'N>)
    (show: 'N -> float)
    (terminal: Belief<'N> -> 'N)
    (monitor: AoiiMonitor)
    (depth: int)
    (pulls: Pull list)
    =
    let slot (known: Knowledge<'N>) (pull: Pull) =
        let values = Search.actionValues problem terminal depth known |> Array.map show
        allNear 1e-12 values (monitor.ActionValues depth)
        Expect.contains (Rule.mayBeLeast strict (Array.zip values values)) (monitor.NextAction()) "the same choice"
        let stages = Option.get (Step.predict problem known pull.Action (Translate.observation pull))
        near 1e-12 (show stages.Chance) (monitor.Belief.Probability pull)
        let next = Step.commit stages (Ties.firstLargest stages.Scores)
        monitor.Update pull
        equal next.Estimate monitor.Belief.Estimate
        near 1e-12 (show (Step.cost problem next)) monitor.ExpectedAoii
        allNear 1e-12 (Array.map show (Belief.marginal next.Belief)) (monitor.GetStateProbabilities())

        if not monitor.Belief.Objective.Uncapped then
            allNear 1e-12 (Seq.map show (Seq.concat next.Belief)) (Seq.concat (monitor.GetBelief()))

        next

    let rec loop (known: Knowledge<'N>) (remaining: Pull list) =
        if not remaining.IsEmpty then
            match
                (try
                    Some(slot known remaining.Head)
                 with :? AssertException when onEdge problem show depth known ->
                     None)
            with
            | Some next -> loop next remaining.Tail
            | None -> ()

    loop (Step.initial problem) pulls

let inDoubles (header: TraceHeader) (pulls: Pull list) =
    agree (Translate.inDoubles header) id LookAhead.noTerminalCost (Cases.monitorFor header) (max 1 header.Depth) pulls

let private caseInDoubles (case: Case) =
    inDoubles case.Header (Cases.pulls case)

/// Half of the cases have no noise, penalty, zero delay or last-value estimator, and so take Model's fastest code. The
/// other half may have any feature of the general model.
let mixed (adjust: Generate.Shape -> Generate.Shape) : FsCheck.Arbitrary<Case> =
    Cases.arbitrary (fun random -> (if random.Next 2 = 0 then Cases.draw else Wide.draw) adjust random)

/// A history that the scenario can really give, with random actions.
let randomPulls (scenario: Scenario) (slots: int) : Pull list =
    let source, random = SimulatedSource(scenario, seed), Random seed
    List.init slots (fun _ -> source.Step(random.Next scenario.Actions.Length))

let private onBuiltIn (name: string) (depth: int) (slots: int) =
    test $"on {name} at depth {depth}" {
        let scenario = Scenario.Load name

        for estimator in Enum.GetValues<AoiiVerified.Formats.Estimator>() do
            inDoubles (TraceHeader(scenario, estimator, depth)) (randomPulls scenario slots)
    }

let private followsGivenEstimates (case: Case) =
    let problem, monitor, random =
        Translate.inDoubles case.Header, Cases.monitorFor case.Header, Random seed

    let scenario = case.Scenario

    let slot (known: Knowledge<float>) (pull: Pull) =
        let guess = random.Next scenario.States.Count

        let next =
            Step.commit (Option.get (Step.predict problem known pull.Action (Translate.observation pull))) guess

        monitor.ObserveAndEstimate(
            scenario.Actions[pull.Action].Name,
            scenario.ObservationOf pull,
            scenario.States[guess]
        )

        equal scenario.States[guess] monitor.Estimate
        near 1e-12 (Step.cost problem next) monitor.ExpectedAoii
        allNear 1e-12 (Seq.concat next.Belief) (Seq.concat (monitor.GetBelief()))
        next

    List.fold slot (Step.initial problem) (Cases.pulls case) |> ignore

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
        forAll (sized 60 120) "in exact fractions (sweep)" (mixed Cases.shortShape) (fun case ->
            agree
                (Wide.problem case)
                toDouble
                LookAhead.noTerminalCost
                (Cases.monitorFor case.Header)
                (max 1 case.Depth)
                (Cases.pulls case))

        forAll (sized 100 400) "in doubles, over long histories (sweep)" (mixed id) caseInDoubles

        forAll
            100
            "with caps around the ends of vector blocks"
            (mixed (fun shape -> { shape with Caps = [ 6; 7; 8; 9; 16; 17; 24 ]; Depths = 1, 1; Slots = 30, 45 }))
            caseInDoubles

        forAll
            60
            "with caps no larger than the depth"
            (mixed (fun shape -> {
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
            (mixed (fun shape -> { shape with Caps = [ 15; 30 ] }))
            (fun case ->
                let depth = max 1 case.Depth

                let monitor =
                    AoiiMonitor(
                        case.Scenario,
                        Policy.Mpc(depth).WithEstimator case.Estimator,
                        MonitorOptions(Uncapped = true)
                    )

                agree
                    (Translate.inDoubles case.Header)
                    id
                    LookAhead.noTerminalCost
                    monitor
                    depth
                    (List.truncate (case.Cap - depth + 1) (Cases.pulls case)))

        forAll (sized 100 300) "under the strict judge, edges included (sweep)" (mixed id) (fun case ->
            equal None (Mistaken.judged strict case.Header (Cases.pulls case) (Cases.model case.Header)))

        forAll 100 "with estimates that are given" Wide.short followsGivenEstimates

        forAll 60 "on the deterministic baselines" Cases.tiny followsBaseline

        test "where no error costs yet, the age-aware estimate is the first state, though it has no mass" {
            let rows = [| [| 0.0; 1.0; 0.0 |]; [| 0.0; 0.0; 1.0 |]; [| 1.0; 0.0; 0.0 |] |]
            let ring = Scenario.Create([ "a"; "b"; "c" ], rows, [ Sensor("blind", [ "x"; "x"; "x" ]) ])
            let scenario = ring.WithPenalty(Penalty [ 0.0; 1.0 ])
            inDoubles (TraceHeader(scenario, AoiiVerified.Formats.Estimator.AgeAware, 3)) (randomPulls scenario 6)
        }

        onBuiltIn "fire-freeze" 3 25
        onBuiltIn "grid:5x5" 2 40
        onBuiltIn "grid:12x9" 2 25
    ]
