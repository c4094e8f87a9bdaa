/// Model's fleets against the specification, and against values computed elsewhere.
module internal Properties.FleetPolicies

open System
open Expecto
open AoiiVerified.Conformance
open AoiiVerified.Formats
open AoiiVerified.Model
open AoiiVerified.Spec.General

let private agrees (name: string) (random: Random) =
    let entries = Fleets.drawEntries Cases.tinyShape (random.Next(1, 4)) 3 random
    let fleet = Fleet(entries, random.Next(1, 1 + List.sumBy (fun (own: FleetSource) -> own.Count) entries))
    let policy, estimator = PolicyName.ParseForFleet name, Generate.estimator random Wide.everything
    let monitor = FleetMonitor(fleet, FleetPolicy.Parse(name).WithEstimator estimator)
    let sources, simulated = Fleets.inDoubles fleet estimator, SimulatedSource.Of(fleet, random.Next())
    let scenario source = fleet.Alone[fleet.KindOfSource[source]]

    let slot (tracked: Fleet.Tracked<float>[]) (t: int) =
        let expected = [
            for k in Fleets.pulled policy fleet.Pulls sources t tracked ->
                SourcePull(fleet.SourceNames[k], (scenario k).Sensors[Fleets.sensor policy sources[k] tracked[k]].Name)
        ]

        equal expected (List.ofSeq (monitor.NextPulls()))

        let results = [|
            for k, source in Seq.indexed fleet.SourceNames ->
                let pull = expected |> List.tryFind (fun own -> own.Source = source)
                let made = defaultArg pull (SourcePull(source, Scenario.IdleAction))
                struct (made, simulated[k].Pull made.Sensor)
        |]

        monitor.Observe(results |> Array.filter (fun struct (pull, _) -> pull.Sensor <> Scenario.IdleAction))

        results
        |> Array.mapi (fun k struct (made, seen) ->
            let pull = (scenario k).FindPull(made.Sensor, seen)
            let after = Option.get (Fleet.next sources[k] tracked[k] pull.Action (Translate.observation pull))
            equal (scenario k).States[after.Known.Estimate] (monitor.EstimateOf made.Source)
            near 1e-11 (Fleet.penalty sources[k] after) (sources[k].Weight * monitor.View.BeliefOf(k).ExpectedAoii)
            after)

    // On the edge of a tie either estimate is right, and the two sides may part there.
    let onEdge (source: Fleet.Source<float>) (own: Fleet.Tracked<float>) =
        Agreement.onEdge source.Problem id (max 1 policy.Depth) own.Known

    let untilEdge (t: int) (tracked: Fleet.Tracked<float>[]) =
        try
            Some(slot tracked t)
        with :? AssertException when Array.exists2 onEdge sources tracked ->
            None

    List.fold (fun tracked t -> Option.bind (untilEdge t) tracked) (Some(Array.map Fleet.initial sources)) [ 0..19 ]
    |> ignore

let private arm (flip: float) (success: float) =
    (Fleets.flipping flip flip success).WithDelay 0

let private table (scenario: Scenario) (estimator: Estimator) (uncapped: bool) : WhittleTable =
    WhittleIndex.Of(Objective((LagrangianBound.FleetOf scenario).Alone[0], estimator, uncapped))

let private indices (scenario: Scenario) (estimator: Estimator) (uncapped: bool) : float[][] =
    (table scenario estimator uncapped).Indices

let private specArm (scenario: Scenario) (estimator: Estimator) (horizon: int) : Whittle.Arm =
    Whittle.arm (Array.exactlyOne (Fleets.inDoubles (LagrangianBound.FleetOf scenario) estimator)).Problem horizon

let private compare (fleet: Fleet) (policies: FleetPolicy list) (slots: int) (threads: int) =
    FleetComparison.Run(fleet, policies, ComparisonOptions(Slots = int64 slots, Uncapped = true, Threads = threads))

let private pair = Fleet([ FleetSource("slow", arm 0.05 0.8); FleetSource("fast", arm 0.2 0.8) ], 1)

/// With the last value held, it is not indexable at a surcharge where the best policy still pulls in 29% of the slots.
let private restless =
    let rows, states =
        [| [| 0.1; 0.1; 0.8 |]; [| 0.4; 0.3; 0.3 |]; [| 0.1; 0.6; 0.3 |] |], [ "0"; "1"; "2" ]

    Scenario.Create(states, rows, [ Sensor("read", states) ]).WithSuccess(0.8).WithDelay 0

let private holding = FleetPolicy.Whittle.WithEstimator Estimator.LastValue

/// What verify says of 150 slots of a policy that holds the last value, if the trace claims whittle.
let private verifiedAsWhittle (fleet: Fleet) (policy: FleetPolicy) : Outcome =
    let monitor = FleetMonitor(fleet, policy.WithEstimator Estimator.LastValue)
    let sources = SimulatedSource.Of(fleet, 1)

    let slot (t: int64) =
        Array.copy (monitor.NextActions())
        |> Array.mapi (fun k action ->
            let pull = sources[k].Step action
            monitor.Update(k, pull)
            Slot(t, pull, Answers(Estimate = monitor.View.BeliefOf(k).Estimate), Nullable(), Nullable(), t))

    let header = FleetHeader(fleet, Estimator.LastValue, PolicyName.ParseForFleet "whittle")

    let bySource = [|
        for own in Array.transpose (Array.map slot [| 1L .. 150L |]) -> struct ((null: TraceStart | null), own)
    |]

    FleetVerifier.verify (Verifying.settings false 0.0) None "run" [| FleetRun(header, bySource) |]
    |> List.head

let private scoring (score: FleetView -> int -> float) : FleetPolicy =
    FleetPolicy.Create(
        "mine",
        fun _ -> {
            new IFleetScorer with
                member _.Score(view, scores) =
                    for source in 0 .. scores.Length - 1 do
                        scores[source] <- score view source
        }
    )

let tests =
    testList "fleets" [
        for name in [ "round-robin"; "oldest"; "greedy"; "mpc:1"; "mpc:2" ] do
            forRandom (sized 12 150) $"{name} pulls what the specification does (sweep)" (agrees name)

        forRandom 300 "the quick choice of the highest scores is the specification's" (fun random ->
            let size = random.Next(1, 40)
            let pulls, since = random.Next(1, size + 1), Array.init size (fun _ -> random.Next 3)
            let levels = [ -infinity; -2.0; 0.0; 1.0; 1.0 + 4e-10; 1.0 + 8e-10; 1.0 + 1.6e-9; random.NextDouble() ]
            let scores = Array.init size (fun _ -> RandomScenario.pick random levels)
            let chosen = TopSources(size).Choose(scores, Array.map int64 since, pulls).ToArray()

            let candidates = [
                for k in 0 .. size - 1 do
                    if scores[k] > -infinity then
                        k, scores[k], since[k]
            ]

            equal (Fleet.top pulls candidates) (List.filter (Array.get chosen) [ 0 .. size - 1 ]))

        // The values are from a renewal formula, and markovianbandit 0.4 (Gast, Gaujal and Khun) gives the same.
        test "Whittle indices are those computed elsewhere" {
            let known = [ 0.116144019; 0.441440186; 1.022801394; 1.872809292 ]
            allNear 1e-7 known (Array.take 4 ((indices (arm 0.1 0.8) Estimator.LastValue true)[0]))
            let own = specArm ((arm 0.1 0.8).WithAgeCap 150) Estimator.LastValue 150
            allNear 1e-6 known [ for since in 0..3 -> Whittle.index own 0 since ]
        }

        forRandom
            (sized 6 60)
            "Whittle indices are the specification's, on fast and slow sources (sweep)"
            (fun random ->
                let flip () =
                    Math.Round(0.3 * 0.03 ** random.NextDouble(), 3)

                let success = RandomScenario.pick random [ 0.3; 0.8; 1.0 ]
                let scenario = (Fleets.flipping (flip ()) (flip ()) success).WithDelay 0
                let own, value, since = specArm scenario Estimator.LastValue 1024, random.Next 2, random.Next 5
                let index = Whittle.index own value since
                near (1e-5 * (1.0 + abs index)) index ((indices scenario Estimator.LastValue false).[value].[since]))

        // The values are from policy iteration with the cycle of three slots kept whole, computed apart from this
        // project.
        test "the indices are right where the cost of waiting cycles" {
            let scenario = (Fleets.flipping 0.1 0.2 0.8).WithDelay(0).WithAgeCap 8
            let own = indices scenario Estimator.AgeAware false
            allNear 1e-4 [ 1.3069; 0.9907 ] [ own[0][3]; own[1][2] ]
            near 1e-4 1.3069 (Whittle.index (specArm scenario Estimator.AgeAware 256) 0 3)
        }

        test "a source whose indices crowd together is still indexable" {
            let own = (indices (arm 0.3 0.5) Estimator.LastValue true)[0]
            equal (Array.sort own[..20]) own[..20]
        }

        test "a source with a state that it leaves for good is indexable too" {
            let rows = [| [| 0.4; 0.6; 0.0 |]; [| 0.8; 0.2; 0.0 |]; [| 0.2; 0.3; 0.5 |] |]
            let states = [ "a"; "b"; "c" ]
            let scenario = Scenario.Create(states, rows, [ Sensor("read", states) ]).WithSuccess(0.8).WithDelay 0
            let index = Whittle.index (specArm scenario Estimator.Map 256) 1 2
            near 1e-5 index ((indices scenario Estimator.Map false).[1].[2])
        }

        // At a high price, the aim is to read the likelier value and stop. That is best tried right after the other.
        test "the indices stop where the specification's arm stops being indexable" {
            let scenario = (Fleets.flipping 0.5 0.6 0.8).WithDelay 0
            let own = specArm scenario Estimator.LastValue 64
            equal [ true; false; true ] [ for price in [ 0.1; 1.0; 20.0 ] -> (Whittle.bestPulls own price).[1].[0] ]

            for scenario in [ scenario; restless ] do
                let own, found = specArm scenario Estimator.LastValue 64, table scenario Estimator.LastValue false
                let limit = (nonNull found.Limit).Surcharge
                near (0.02 * limit) limit (Whittle.limit own)

                // A turn back counts only once it is clear of rounding, so the limit can be a little late.
                near 1e-6 (Whittle.pullRate own (0.99 * limit)) (found.RateAt(0.99 * limit))

                for value, row in Array.indexed found.Indices do
                    let expected = [ for since in 0..3 -> Whittle.indexUpTo (0.99 * limit) own value since ]
                    allNear 1e-5 expected (Array.map (min (0.99 * limit)) row[..3])

            equal infinity (Whittle.limit (specArm (arm 0.1 0.8) Estimator.LastValue 64))
        }

        test "whittle refuses a source that is not indexable only if the fleet's surcharge comes near its limit" {
            let start (sources: FleetSource list) (pulls: int) () =
                FleetMonitor(Fleet(sources, pulls), holding)

            let four = [ FleetSource("odd", restless, 1.0, 4) ]
            refused "source \"odd\": it is not indexable: 0 slots after reading \"0\"" (start four 1)
            refused "still want 57.2% of the pulls" (start four 2)
            equal 3 ((start four 3 ()).NextPulls().Count)

            // Other sources can raise the surcharge, and so can its own price.
            let odd = FleetSource("odd", (Fleets.flipping 0.5 0.6 0.8).WithDelay 0)
            equal 1 ((start [ odd; FleetSource("other", arm 0.1 0.8) ] 1 ()).NextPulls().Count)
            refused "source \"odd\": it is not" (start [ odd; FleetSource("other", arm 0.1 0.8, 1000.0) ] 1)
            let priced = restless.WithActions([| Sensor("read", [ "0"; "1"; "2" ], price = 2.0) |], false)
            refused "which its own price reaches" (start [ FleetSource("odd", priced) ] 1)
        }

        test "whittle runs tanks that are not indexable only where they are no longer pulled" {
            let states = List.map string [ 0..4 ]
            let square (entry: int -> int -> float) = Array.init 5 (entry >> Array.init 5)

            let moves =
                square (fun i j ->
                    match abs (i - j) with
                    | 0 -> if i = 0 || i = 4 then 0.8 else 0.6
                    | 1 -> 0.2
                    | _ -> 0.0)

            let level = Scenario.Create(states, moves, [ Sensor("read", states) ]).WithSuccess(0.8).WithDelay 0
            let tank = level.WithPenalty(Penalty(null, square (fun i j -> float (i - j) ** 2.0)))
            let fleet = Fleet([ FleetSource("tank", tank, 1.0, 10) ], 1)
            let own = WhittleIndex.Of(Objective(fleet.Alone[0], Estimator.LastValue, false))
            near 1e-6 0.0 (own.RateAt (nonNull own.Limit).Surcharge)

            let policies = [ holding; FleetPolicy.RoundRobin.WithEstimator Estimator.LastValue ]
            let results = FleetComparison.Run(fleet, policies, ComparisonOptions(Slots = 4000L, Replications = 2))
            Expect.isLessThan results[0].Total.Mean results[1].Total.Mean "it should beat round-robin"
        }

        test "verify checks whittle's pulls below the limit, and says so if the fleet reaches it" {
            let fleet = Fleet([ FleetSource("odd", (Fleets.flipping 0.5 0.6 0.8).WithDelay 0, 1.0, 6) ], 1)
            let right = verifiedAsWhittle fleet FleetPolicy.Whittle
            equal (Verdict.Pass, 900L) (right.Verdict, right.Counts["policy"])
            equal Verdict.Wrong (verifiedAsWhittle fleet FleetPolicy.Oldest).Verdict

            let crowded = verifiedAsWhittle (Fleet([ FleetSource("odd", restless, 1.0, 4) ], 1)) FleetPolicy.Oldest
            Expect.exists crowded.Details (fun line -> line.Contains "as a source is not indexable") "it should say so"
        }

        test "whittle's mean on two sources is the one from their joint chain" {
            let result = (compare pair [ FleetPolicy.Whittle.WithEstimator Estimator.LastValue ] 400_000 2)[0]
            near (2.0 * result.Total.Ci95) 0.246856063 result.Total.Mean
            near (2.0 * result.RealizedAoii.Ci95) 0.246856063 result.RealizedAoii.Mean
        }

        test "whittle refuses a source that has no index, by name" {
            let alone (scenario: Scenario) () =
                FleetMonitor(Fleet([ FleetSource("odd", scenario) ], 1), FleetPolicy.Whittle)

            refused "source \"odd\": whittle needs one sensor" (alone Scenario.FireFreeze)
            refused "its delay is 1" (alone (Fleets.flipping 0.1 0.1 0.8))
        }

        test "whittle lets a source that costs nothing wait for ever" {
            let fleet = Fleet([ FleetSource("clock", arm 1.0 1.0); FleetSource("other", arm 0.1 0.8) ], 1)
            let options = ComparisonOptions(Slots = 10_000L, Replications = 2)
            equal 0.0 (FleetComparison.Run(fleet, [ FleetPolicy.Whittle ], options)[0]).PullShares[0]
        }

        test "a fleet of one has the row of its source alone" {
            let scenario = Scenario.Load(repository "examples/scenarios/priced.json")
            let options = ComparisonOptions(Slots = 20_000L)
            let alone = Comparison.Run(scenario, [ Policy.Mpc 2 ], options)[0]
            let inFleet = FleetComparison.Run(LagrangianBound.FleetOf scenario, [ FleetPolicy.Mpc 2 ], options)[0]

            allNear 1e-12 [ alone.Total.Mean; alone.RealizedAoii.Mean ] [
                inFleet.Total.Mean
                inFleet.RealizedAoii.Mean
            ]
        }

        test "weights multiply penalties and not prices, and the parts sum to the whole" {
            let priced = (arm 0.1 0.8).WithActions([| Sensor("read", [ "0"; "1" ], price = 0.5) |], false)

            let run (weight: float) (threads: int) =
                let fleet = Fleet([ FleetSource("a", priced, weight, 3) ], 2)
                (compare fleet [ FleetPolicy.RoundRobin ] 6000 threads)[0]

            let light, heavy = run 1.0 1, run 4.0 2
            near 1e-9 heavy.Total.Mean (Seq.sum heavy.SourceCosts)
            allNear 1e-12 [ 1.0 / 3.0; 1.0 / 3.0; 1.0 / 3.0 ] heavy.PullShares
            near 1e-9 light.MeanPrice.Mean heavy.MeanPrice.Mean
            near 1e-9 (4.0 * light.MeanAoii.Mean) heavy.MeanAoii.Mean
            equal 3 (Seq.length (Seq.distinct heavy.SourceCosts))
        }

        test "a scorer of one's own meets the same paths, and must score every source" {
            let mine = scoring (fun view source -> view.BeliefOf(source).ExpectedAoii)
            let results = compare pair [ mine; FleetPolicy.Greedy; scoring (fun _ _ -> -infinity) ] 2000 2
            equal results[1].Total results[0].Total
            equal 1.0 results[2].IdleShare

            refused "slot 0: mine gave source \"slow\" no score" (fun () ->
                compare pair [ scoring (fun _ _ -> nan) ] 100 1)
        }

        test "a monitor refuses what cannot have happened, and stays as it was" {
            let monitor =
                FleetMonitor(Fleet([ FleetSource("room", Scenario.FireFreeze, 1.0, 2) ], 2), FleetPolicy.Greedy)

            let observe (results: (string * string) list) () =
                monitor.Observe [ for source, seen in results -> struct (SourcePull(source, "fire"), seen) ]

            refused "source \"room 2\"" (observe [ "room 1", "yes"; "room 2", "no" ])
            refused "two pulls in one slot" (observe [ "room 1", "yes"; "room 1", "yes" ])
            refused "unknown source \"room\"" (observe [ "room", "yes" ])
            equal [ 0L; 0L ] [ for source in 0..1 -> monitor.View.BeliefOf(source).Slot ]
        }
    ]
