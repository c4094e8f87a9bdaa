/// The specification and Model against values that were computed independently of this project.
module internal Properties.KnownValues

open Expecto
open AoiiVerified.Conformance
open AoiiVerified.Formats
open AoiiVerified.Model
open AoiiVerified.Spec

/// Reads a table of fractions, with | between the rows.
let private belief (text: string) = [| for row in text.Split '|' -> row.Trim().Split ' ' |> Array.map exact |]

let private map = AoiiVerified.Formats.Estimator.Map
let private ageAware = AoiiVerified.Formats.Estimator.AgeAware

/// Requires a simulated mean to be within 4.5 standard errors of the expected one. The standard error combines the
/// reference's own, `error`, with the simulation's. That is its 95% half-width over 2.093, the t quantile for 20
/// replications, so the allowance follows the length of the run.
let agrees (expected: float) (error: float) (found: Interval) =
    near (4.5 * sqrt (error ** 2.0 + (found.Ci95 / 2.093) ** 2.0)) expected found.Mean

let private longRun (name: string) (success: float) (error: float) (uncapped: bool) (expected: (Policy * float) list) =
    test $"""long-run means on {name} at {success}{if uncapped then " with no cap" else ""} (sweep)""" {
        let options = ComparisonOptions(Slots = sized 100_000L 400_000L, Uncapped = uncapped, Threads = 1)

        let results = Comparison.Run(Scenario.Load(name).WithSuccess success, List.map fst expected, options)

        for result, (_, mean) in Seq.zip results expected do
            agrees mean error result.MeanAoii
            agrees mean error result.RealizedAoii
    }

/// The expected means are those of random, round-robin, erasure-aware, MPC at each depth up to `awareDepth`, and last
/// MPC at that depth with the age-aware estimator.
let private row (name: string) success error (awareDepth: int) (means: float list) =
    let policies = [
        Policy.Random
        Policy.RoundRobin
        Policy.ErasureAware
        Policy.Mpc 1
        if awareDepth = 2 then
            Policy.Mpc 2
    ]

    longRun name success error false (List.zip (policies @ [ Policy.Mpc(awareDepth).WithEstimator ageAware ]) means)

let private twoStates (p: float) (success: float) =
    Scenario.Create(
        [ "a"; "b" ],
        [| [| 1.0 - p; p |]; [| p; 1.0 - p |] |],
        [ Sensor("state", [ "a"; "b" ]) ],
        success,
        ageCap = 60
    )

/// Rows of p, ρ and the mean AoII of two states that flip with probability p. The mean is p / (c (p + c)), with
/// c = ρ(1 − p) + (1 − ρ)p. Yutao Chen's published code gives the same twelve decimals.
let private closedForm = [ 0.35, 0.6, 0.750428816467; 0.2, 0.8, 0.334224598930; 0.1, 0.8, 0.160875160875 ]

/// The long-run mean cost, with no simulation: it carries the distribution over beliefs forward until it settles. The
/// estimate is always the last reading, so beliefs with the same estimate can be merged into their average.
let private stationaryCost (problem: Problem<float>) =
    let step (classes: (float * Belief<float>) list) _ =
        [
            for weight, b in classes do
                for observation, chance in Belief.outcomes problem b 0 do
                    let estimate, next = Option.get (Belief.step problem b 0 observation)
                    estimate, (weight * chance, next)
        ]
        |> List.groupBy fst
        |> List.map (fun (_, members) ->
            let total = members |> List.sumBy (snd >> fst)

            total,
            Array.init 2 (fun i ->
                Array.init (problem.Cap + 1) (fun d ->
                    members |> List.sumBy (fun (_, (weight, b)) -> weight / total * b[i][d]))))

    List.fold step [ 1.0, Belief.initial problem ] [ 1..150 ]
    |> List.sumBy (fun (weight, b) -> weight * Belief.cost b)

let tests =
    testList "known values" [
        test "the paper's four-state example, exactly" {
            let problem = Paper.exactly (Cases.headerOf Cases.example)
            let b = Cases.lastBelief problem [ 0, Erased ]
            equal (belief "3/5 0 0 | 0 1/10 0 | 0 1/10 0 | 0 1/5 0", exact "2/5") (b, Belief.cost b)

            for observation, chance, next, estimate, cost in
                [
                    Reading 0, "14/25", "37/70 0 0 | 0 3/35 1/35 | 0 3/35 3/35 | 0 6/35 1/70", 0, "3/5"
                    Reading 1, "6/25", "0 0 2/15 | 0 0 4/15 | 0 0 1/6 | 13/30 0 0", 3, "17/15"
                    Erased, "1/5", "41/100 0 0 | 0 3/50 1/10 | 0 3/50 11/100 | 0 3/25 7/50", 0, "47/50"
                ] do
                equal (exact chance) (Belief.probability problem b 0 observation)
                equal (Some(estimate, belief next)) (Belief.step problem b 0 observation)
                equal (exact cost) (Belief.cost (belief next))

            equal (belief "199/250 39/50 | 21431/12500 20983/12500") [|
                for depth in 1..2 -> LookAhead.actionValues problem LookAhead.noTerminalCost depth b
            |]
        }

        test "finite horizons on fire-freeze (sweep)" {
            let problem = Paper.exactly (Cases.headerOf Scenario.FireFreeze)
            let monitor = AoiiMonitor(Scenario.FireFreeze, Policy.Random)

            for index, value in List.indexed [ "0.3"; "0.96"; "1.65848"; "2.3929392"; "3.12680944" ] do
                let depth = index + 1
                near 1e-12 (toDouble (exact value)) (Array.min (monitor.ActionValues depth))

                // Depth 5 takes seconds in exact fractions.
                if depth <= sized 4 5 then
                    equal
                        (exact value)
                        (LookAhead.value problem LookAhead.noTerminalCost depth (Belief.initial problem))
        }

        test "the closed form for two states, from the specification and by simulation" {
            for p, success, mean in closedForm do
                let scenario = twoStates p success
                near 1e-12 mean (stationaryCost (Paper.inDoubles (TraceHeader(scenario, map, 0))))

                agrees
                    mean
                    0.0
                    (Comparison.Run(scenario, [ Policy.Random ], ComparisonOptions(Uncapped = true, Threads = 1))[0])
                        .MeanAoii
        }

        test "on fire-freeze, reading the whole state is worse than the temperature alone" {
            let plain = Scenario.FireFreeze

            let scenario =
                Scenario.Create(
                    plain.States,
                    plain.GetTransitions(),
                    [ Sensor("state", plain.States); plain.Sensors[0] ]
                )

            let results =
                Comparison.Run(
                    scenario,
                    [ Policy.Fixed "state"; Policy.Fixed "temperature" ],
                    ComparisonOptions(Threads = 1)
                )

            agrees 0.7334 0.0005 results[0].MeanAoii
            agrees 0.5837 0.0003 results[1].MeanAoii
        }

        row "fire-freeze" 0.2 0.0010 1 [ 3.3454; 3.3028; 3.2047; 2.2321; 1.6808 ]
        row "fire-freeze" 0.5 0.0006 1 [ 1.9757; 1.8647; 1.7587; 1.0765; 1.0390 ]
        row "fire-freeze" 0.8 0.0004 1 [ 1.3552; 1.2204; 1.1817; 0.7069; 0.7070 ]
        row "fire-freeze" 1.0 0.0003 1 [ 1.1188; 0.9890; 0.9890; 0.5837; 0.5837 ]
        row "grid:3x3" 0.8 0.0007 2 [ 1.7336; 1.4300; 1.3648; 1.3471; 1.3251; 1.2113 ]
        row "grid:5x5" 0.8 0.0011 2 [ 2.1674; 1.7421; 1.6448; 1.6284; 1.5969; 1.5102 ]
        row "grid:10x10" 0.8 0.0022 2 [ 2.4510; 1.9562; 1.8434; 1.8296; 1.7992; 1.7446 ]
        longRun "fire-freeze" 0.2 0.0010 true [ Policy.Random, 3.5810; Policy.Mpc 1, 2.2710 ]
    ]
