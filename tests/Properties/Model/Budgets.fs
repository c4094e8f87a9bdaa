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

    let start =
        rule.Switching(LagrangeMultipliers(lower, higher), PullBudget(toDouble (exact share)), false)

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

/// Feeds a monitor the reading that `feed` gives for each slot and count of pulls, or an erasure if it gives none or an
/// impossible one. Gives the pulls made by the end of each slot, from slot 0.
let private fed (monitor: AoiiMonitor) (slots: int) (feed: int -> int -> int option) : int list =
    let step (pulls: int) (slot: int) =
        let action = monitor.NextAction()
        let isPull = action < monitor.Belief.Dynamics.Sensors

        let arrived =
            feed slot pulls
            |> Option.map (fun reading -> Pull(action, reading))
            |> Option.filter (fun pull -> isPull && monitor.Belief.Allows pull)

        monitor.Update(defaultArg arrived (Pull(action, Pull.Erased)))
        if isPull then pulls + 1 else pulls

    List.scan step 0 [ 1..slots ]

/// Searches for multipliers with a formula in place of the trial runs. Gives them, and each trial that was asked for.
let private search (share: float) (rate: LagrangeMultipliers -> float) =
    let trials = ResizeArray()

    let trial (pair: LagrangeMultipliers) (slots: int64) =
        trials.Add((pair, slots))
        rate pair

    LagrangeMultipliers.Find(PullBudget share, Func<_, _, _> trial), List.ofSeq trials

/// The rate of a policy that switches ideally: the budget, if that lies between the rates of the two multipliers.
let private switching (share: float) (rate: float -> float) (pair: LagrangeMultipliers) =
    share |> min (rate pair.Lower) |> max (rate pair.Higher)

let tests =
    testList "budgets" [
        test "a deterministic baseline pulls in just the slots that the specification allows" {
            for share in [ "0.2"; "0.29"; "0.58"; "1/3"; "5/7"; "1" ] do
                List.iter (baselineKeepsTo share) [ "round-robin"; "erasure-aware"; "fixed:fire" ]
        }

        forAll 40 "a look-ahead switches between its multipliers as the specification does" Wide.tiny lookAheadSwitches

        test "a look-ahead keeps to its budget whatever arrives" {
            let policy = Policy.Mpc(2).WithBudget 0.1
            let objective = policy.CheckAgainst(Fleets.flipping 0.02 0.05 0.8, false)
            let prepared = policy.Prepare(objective, 1, Threading.CancellationToken.None)

            for feed in
                [
                    fun _ _ -> None
                    fun _ _ -> Some 0
                    fun _ _ -> Some 1
                    fun _ pulls -> Some(pulls % 2)
                    fun slot _ -> if slot < 1500 then Some 0 else None
                ] do
                let counts = fed (AoiiMonitor(prepared, RandomStreams(1, 0))) 5000 feed

                for slot, pulls in List.indexed counts do
                    let spent: BudgetRules.Spending = { Share = 0.1; Slots = int64 slot; Pulls = int64 pulls }
                    Expect.isTrue (Budget.hasRoom 0.1 slot (pulls - 1)) "it should stay within the slack"
                    Expect.isFalse spent.IsOver "verify should accept the run, wherever it ends"
        }

        test "a look-ahead is held back just where the specification has no room, and its trials never are" {
            let objective = Objective(Scenario.FireFreeze, AoiiVerified.Formats.Estimator.Map, false).WithIdling()
            let rule = LookAheadRule(PolicyName.LookAhead(PolicyKind.Mpc, 1), null)

            // These multipliers pay for a pull, so the look-ahead always wants one.
            let counts (share: string) (isTrial: bool) =
                let start = rule.Switching(LagrangeMultipliers(-9.0, -9.0), PullBudget(toDouble (exact share)), isTrial)
                fed (AoiiMonitor(PreparedPolicy(objective, start, null), RandomStreams(1, 0))) 600 (fun _ _ -> None)

            for share in [ "0.003"; "0.13"; "0.71"; "1" ] do
                let step pulls slot =
                    if Budget.hasRoom (exact share) slot pulls then pulls + 1 else pulls

                equal (List.scan step 0 [ 1..600 ]) (counts share false)
                equal [ 0..600 ] (counts share true)
        }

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

                    let found, _ = search share (switching share rate)
                    Expect.isTrue (rate found.Lower > share && rate found.Higher < share) "they should bracket it"
                    near 0.05 (rate found.Lower) (rate found.Higher)
        }

        test "each multiplier's rate clears the budget by 2.5 to 5 standard errors of a trial" {
            // A trial aims at 2,000 pulls, within 10,000 to 200,000 slots.
            for share, slots in [ 0.8, 10_000L; 0.5, 10_000L; 0.05, 40_000L; 0.001, 200_000L ] do
                for centre in [ -30.0; 0.0; 0.3; 7.0 ] do
                    let rate (multiplier: float) = 1.0 / (1.0 + exp (multiplier - centre))
                    let found, trials = search share (switching share rate)
                    let error = sqrt (share * (1.0 - share) / float slots)

                    allNear (1.25 * error) [ 3.75 * error; 3.75 * error ] [
                        rate found.Lower - share
                        share - rate found.Higher
                    ]

                    equal [ slots ] (List.distinct (List.map snd trials))
                    equal (List.distinct trials) trials
                    Expect.isLessThan trials.Length 30 "bisection should need few trials"
        }

        test "where the rate jumps past the budget, the multipliers are within 0.1% of the jump" {
            for jump in [ -5e4; -0.7; 0.0; 3e-3; 0.7; 5e4 ] do
                let rate (multiplier: float) = if multiplier < jump then 0.9 else 0.1
                let found, trials = search 0.5 (switching 0.5 rate)
                equal (0.9, 0.1) (rate found.Lower, rate found.Higher)
                allNear (1e-7 + 1.001e-3 * abs jump) [ jump; jump ] [ found.Lower; found.Higher ]
                Expect.isLessThan trials.Length 30 "bisection should stop there"
        }

        test "a budget of 1 needs one multiplier, which is 0 if the policy always pulls anyway" {
            let rate (jump: float) (multiplier: float) = if multiplier < jump then 1.0 else 0.5
            equal (LagrangeMultipliers(0.0, 0.0)) (fst (search 1.0 (switching 1.0 (rate 3.0))))
            let found, trials = search 1.0 (switching 1.0 (rate -3.0))
            equal (1.0, found.Lower) (rate -3.0 found.Lower, found.Higher)
            Expect.isGreaterThan found.Lower -12.0 "it should stop at the first fourfold step that is enough"
            Expect.isLessThan trials.Length 10 "it should not look for a second multiplier"
        }

        test "the pair is widened, on the side that is at fault, until switching meets the budget" {
            // Apart, the multipliers put the jump at 1. Together, they miss the budget until they are 0.5 apart.
            let widened (miss: float) =
                search 0.5 (fun pair ->
                    if pair.Lower = pair.Higher then (if pair.Lower < 1.0 then 0.9 else 0.1)
                    elif pair.Higher - pair.Lower < 0.5 then 0.5 + miss
                    else 0.5)
                |> fst

            // A miss of up to 1.25 standard errors and two pulls, here 0.00645, is put down to chance.
            for miss, lower, higher in [ -0.0065, 0.5, 1.0; 0.0065, 1.0, 1.5; -0.0064, 1.0, 1.0; 0.0064, 1.0, 1.0 ] do
                let found = widened miss
                allNear 1e-3 [ lower; higher ] [ found.Lower; found.Higher ]
        }

        test "the search ends even if no multiplier changes the rate" {
            for rate in [ 0.0; 1.0 ] do
                let found, trials = search 0.5 (fun _ -> rate)
                Expect.isTrue (Double.IsFinite found.Lower && Double.IsFinite found.Higher) "they should be finite"
                Expect.isLessThanOrEqual found.Lower found.Higher "they should be in order"
                Expect.isLessThan trials.Length 200 "it should give up"
        }

        test "cancelling stops the trial runs" {
            let policy = Policy.Mpc(1).WithBudget(0.5)
            let objective = policy.CheckAgainst(Scenario.FireFreeze, false)

            Expect.throwsT<OperationCanceledException>
                (fun () -> policy.Prepare(objective, seed, Threading.CancellationToken true) |> ignore)
                "it should stop"
        }

        test "a budget that cannot be kept is refused" {
            for share in [ 0.0; -0.1; 1.01; nan ] do
                refused "above 0 and at most 1" (fun () -> Policy.Random.WithBudget share)

            let clash =
                Scenario.Create([ "a" ], [| [| 1.0 |] |], [ Sensor("look", [ "x" ]); Sensor("idle", [ "x" ]) ])

            equal "look" (AoiiMonitor(clash, Policy.RoundRobin).NextSensor())
            refused "under a budget; rename it" (fun () -> AoiiMonitor(clash, Policy.Random.WithBudget 0.5))
        }
    ]
