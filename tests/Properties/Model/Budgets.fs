/// Policies held to a share of the slots.
module internal Properties.Budgets

open System
open Expecto
open AoiiVerified.Conformance
open AoiiVerified.Formats
open AoiiVerified.Model
open AoiiVerified.Spec
open AoiiVerified.Spec.General

/// Runs a policy on a simulated source, and gives the pull of each slot.
let private run (scenario: Scenario) (policy: Policy) (slots: int) : Pull list =
    let monitor, source =
        AoiiMonitor(scenario, policy, MonitorOptions(Seed = seed)), SimulatedSource(scenario, seed)

    List.init slots (fun _ ->
        let pull = source.Step(monitor.NextAction())
        monitor.Update pull
        pull)

let private baselineKeepsTo (share: string) (name: string) =
    let scenario = Scenario.FireFreeze
    let first, after = Option.get (Translate.baseline scenario (PolicyName.Parse name))

    let step (turn: int, pulls: int) (index: int, pull: Pull) =
        if Budget.allowsPull (exact share) (index + 1) pulls then
            equal turn pull.Action
            after turn (Translate.observation pull), pulls + 1
        else
            equal (Pull(scenario.Sensors.Count, Pull.Erased)) pull
            turn, pulls

    run scenario (Policy.Parse(name).WithBudget(toDouble (exact share))) 400
    |> List.indexed
    |> List.fold step (first, 0)
    |> ignore

/// Every choice must be a best one for the specification, under the Lagrange multiplier (its "surcharge") that the
/// specification picks for that slot.
let private lookAheadSwitches (case: Case) =
    let depth, share, lower, higher = max 1 case.Depth, "2/5", -0.01, 0.3
    let objective = Objective(case.Scenario, case.Estimator, false).WithIdling()
    let rule = LookAheadRule(PolicyName.LookAhead(PolicyKind.Mpc, depth), null)
    let start = rule.Switching(LagrangeMultipliers(lower, higher), PullBudget(toDouble (exact share)))
    let monitor = AoiiMonitor(PreparedPolicy(objective, start, null), RandomStreams(seed, 0))
    let source = SimulatedSource(case.Scenario, seed)
    let problem = Translate.inDoubles (TraceHeader(objective.Scenario, case.Estimator, depth))

    let step (known: Knowledge<float>, pulls: int) (slot: int) =
        let added =
            toDouble (
                Budget.surcharge (exact share) (Translate.toRational lower, Translate.toRational higher) slot pulls
            )

        let actions =
            problem.Actions
            |> Array.mapi (fun k action ->
                if k < case.Sensors.Length then { action with Price = action.Price + added } else action)

        let any = Rule.create 1e-12 false

        let ranges =
            Search.ranges
                { problem with Actions = actions }
                (Rule.mayBeLargest any)
                LookAhead.noTerminalCost
                depth
                known

        let pull = source.Step(monitor.NextAction())
        Expect.contains (Rule.mayBeLeast any ranges) pull.Action "it should be the least at this multiplier"
        monitor.Update pull
        let stages = Option.get (Step.predict problem known pull.Action (Translate.observation pull))
        Step.commit stages monitor.Belief.Estimate, pulls + (if pull.Action < case.Sensors.Length then 1 else 0)

    List.fold step (Step.initial problem, 0) [ 1..20 ] |> ignore

let tests =
    testList "budgets" [
        test "a deterministic baseline pulls in just the slots that the specification allows" {
            for share in [ "0.2"; "0.29"; "0.58"; "1/3"; "5/7"; "1" ] do
                List.iter (baselineKeepsTo share) [ "round-robin"; "erasure-aware"; "fixed:fire" ]
        }

        forAll 40 "a look-ahead switches between its multipliers as the specification does" Wide.tiny lookAheadSwitches

        test "random pulls with the budget's probability, and at 1 as it does with none" {
            let counts =
                run Scenario.FireFreeze (Policy.Random.WithBudget 0.3) 10_000 |> List.countBy _.Action |> List.sort

            // The allowance is six standard deviations of the largest count.
            allNear 275.0 [ 1000.0; 1000.0; 1000.0; 7000.0 ] (List.map (snd >> float) counts)

            equal
                (run Scenario.FireFreeze Policy.Random 100)
                (run Scenario.FireFreeze (Policy.Random.WithBudget 1.0) 100)
        }

        test "a look-ahead meets its budget, whatever the prices, and is not charged its multiplier" {
            let load (name: string) =
                Scenario.Load(repository $"examples/scenarios/{name}.json")

            for scenario, depth, share in
                [
                    Scenario.FireFreeze, 1, 0.2
                    Scenario.FireFreeze, 1, 1.0
                    Scenario.Grid(3, 3), 2, 0.5
                    load "priced", 1, 0.9
                    load "smoke-alarm", 1, 0.3
                ] do
                let options = ComparisonOptions(Slots = 20_000L, Replications = 2, Seed = seed, Threads = 1)
                let result = Comparison.Run(scenario, [ Policy.Mpc(depth).WithBudget share ], options)[0]
                near 0.01 (1.0 - share) result.PullShares[Scenario.IdleAction]

                near
                    1e-12
                    (scenario.Sensors |> Seq.sumBy (fun at -> at.Price * result.PullShares[at.Name]))
                    result.MeanPrice.Mean
        }

        test "the multipliers found are close, and their rates lie either side of the budget" {
            for scale in [ 1e-4; 1.0; 1e5 ] do
                for share in [ 0.1; 0.8 ] do
                    let rate (multiplier: float) = 1.0 / (1.0 + exp (multiplier / scale))

                    let found =
                        LagrangeMultipliers.Find(
                            PullBudget share,
                            Func<_, _, _>(fun (pair: LagrangeMultipliers) _ ->
                                share |> min (rate pair.Lower) |> max (rate pair.Higher))
                        )

                    Expect.isTrue (rate found.Lower > share && rate found.Higher < share) "they should bracket it"
                    near 0.05 (rate found.Lower) (rate found.Higher)
        }

        test "a budget that cannot be kept is refused" {
            for share in [ 0.0; -0.1; 1.01; nan ] do
                refused "above 0 and at most 1" (fun () -> Policy.Random.WithBudget share)

            let clash = Scenario.Create([ "a" ], [| [| 1.0 |] |], [ Sensor("idle", [ "x" ]) ])
            refused "under a budget; rename it" (fun () -> AoiiMonitor(clash, Policy.Random.WithBudget 0.5))
        }
    ]
