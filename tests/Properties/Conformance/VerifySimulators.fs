/// `verify` must hold a simulator to its budget, and tell a mistake in the simulator from one in its filter.
module internal Properties.VerifySimulators

open System
open Expecto
open AoiiVerified.Conformance
open AoiiVerified.Formats
open Properties.FaultySimulator

let private grid = Scenario.Grid(3, 3).WithAgeCap 4

let private budgeted (policy: string) (share: string) =
    (claiming policy grid).WithBudget(Nullable(Numbers.ParseExact share))

let private idle = grid.Sensors.Count

/// Round-robin that pulls whenever `allows` does, given the slot and the pulls before it.
let private inTurn (allows: int -> int -> bool) : Faults =
    let slot, pulls = ref 0, ref 0

    let next _ _ =
        slot.Value <- slot.Value + 1

        if allows slot.Value pulls.Value then
            pulls.Value <- pulls.Value + 1
            (pulls.Value - 1) % idle
        else
            idle

    { sound with Sensor = next }

let private pullingIn (share: float) = {
    sound with
        Sensor = fun past own -> if past.Random.NextDouble() < share then own else idle
}

let private judged (header: TraceHeader) (faults: Faults) (slots: int) =
    verify header (run faults Mistaken.right header slots (Random seed))

let private twoChannels =
    let sensors = [ Sensor("good", [ "y"; "n"; "n" ], 0.9); Sensor("poor", [ "n"; "y"; "n" ], 0.4) ]
    claiming "random" (Scenario.Create(VerifySampling.cycle.States, VerifySampling.cycle.GetTransitions(), sensors))

let private withAges (age: Slot -> string -> float -> float) (slots: Slot list) =
    let step (estimate: string, before: float) (slot: Slot) =
        let own = age slot estimate before
        Slot(slot.T, slot.Pull, slot.Answers, slot.State, own), (nonNull slot.Answers.Estimate, own)

    fst (List.mapFold step (grid.Initial, 0.0) slots)

let tests =
    testList "simulators" [
        test "a baseline under a budget is held to its rule" {
            let header = budgeted "round-robin" "0.3"

            let paced () =
                inTurn (fun t pulls -> 10 * (pulls + 1) <= 3 * t)

            equal Verdict.Pass (judged header (paced ()) 500).Verdict
            equal Verdict.Wrong (judged header (inTurn (fun t pulls -> 10 * pulls < 3 * t)) 500).Verdict

            let slots = run (paced ()) Mistaken.right header 50 (Random seed)
            equal [ "budget-not-given" ] (names (verify (claiming "round-robin" header.Scenario) slots))
        }

        test "the random policy under a budget passes at that rate, and fails at a lower one" {
            equal Verdict.Pass (judged (budgeted "random" "0.3") (pullingIn 0.3) 3000).Verdict
            equal Verdict.Wrong (judged (budgeted "random" "0.3") (pullingIn 0.2) 3000).Verdict
        }

        test "a long run that overspends fails, whatever its policy" {
            let header = TraceHeader(grid, Estimator.Map, 0).WithBudget(Nullable(Numbers.ParseExact "0.3"))

            // 0.3 of 2,000 slots is 600 pulls, and the slack is ⌊6 √420 + 6 + 10⌋ = 138.
            let spending (pulls: int) =
                judged header (inTurn (fun t _ -> t <= pulls)) 2000

            equal Verdict.Pass (spending 738).Verdict
            equal (Verdict.Wrong, "it overspends its budget") ((spending 739).Verdict, (spending 739).Summary)
        }

        test "11% too many pulls in 5,000 slots get a warning, and the budget itself gets none" {
            let warnings (scenario: Scenario) (share: float) =
                let header = TraceHeader(scenario, Estimator.Map, 0).WithBudget(Nullable(Numbers.ParseExact "0.1"))

                let paced t pulls =
                    if float (pulls + 1) <= share * float t then 0 else 1

                let t, pulls = ref 0, ref 0

                let sensor _ _ =
                    t.Value <- t.Value + 1
                    let action = paced t.Value pulls.Value
                    pulls.Value <- pulls.Value + 1 - action
                    action

                let outcome = judged header { sound with Sensor = sensor } 5000
                equal Verdict.Pass outcome.Verdict
                outcome.Warnings

            let flipping (flip: float) =
                (Fleets.flipping flip flip 0.8).WithAgeCap 2

            contains "11% more often" (List.exactlyOne (warnings (flipping 0.1) 0.111))
            equal [] (warnings (flipping 0.1) 0.1)

            // The run never sees the other state, in which the policy might spend less.
            equal [] (warnings (flipping 1e-9) 0.111)
        }

        test "short runs that overspend together get a warning, or fail if they do so grossly" {
            let header, random =
                TraceHeader(grid, Estimator.Map, 0).WithBudget(Nullable(Numbers.ParseExact "0.3")), Random seed

            let together (pulls: int) =
                let traces =
                    List.init 300 (fun _ ->
                        header, run (inTurn (fun t _ -> t <= pulls)) Mistaken.right header 20 random)

                let outcomes = verifyAll TraceVerifier.Sampled.None traces
                Outcome.overall outcomes, outcomes.Head.Warnings.Length

            equal [ Verdict.Pass, 0; Verdict.Pass, 1; Verdict.Wrong, 0 ] (List.map together [ 6; 8; 20 ])
        }

        test "a budget of 1 leaves a claim of MPC checked" {
            let slots = run sound Mistaken.right (claiming "random" grid) 100 (Random seed)
            equal Verdict.Wrong (verify (budgeted "mpc:1" "1") slots).Verdict
        }

        test "after a burn-in a baseline may begin with any sensor, and is held to its rule from there" {
            let verdict (policy: string) (faults: Faults) =
                let whole = run faults Mistaken.right (claiming policy grid) 60 (Random seed)
                let rest = [ for slot in whole[11..] -> Slot(slot.T - 11L, slot.Pull, slot.Answers, slot.State) ]
                (verify ((claiming policy grid).StartingFrom whole[10]) rest).Verdict

            equal Verdict.Pass (verdict "round-robin" (inTurn (fun _ _ -> true)))

            for policy in [ "round-robin"; "erasure-aware"; "fixed:x" ] do
                equal Verdict.Wrong (verdict policy sound)
        }

        test "a first reading that the initial state cannot give is blamed on the first state" {
            let header = claiming "random" (grid.WithSuccess 1.0)
            let slots = runFrom 8 sound Mistaken.right header 40 (Random seed)

            let estimates = [
                for slot in slots -> Slot(slot.T, slot.Pull, Answers(Estimate = grid.Initial), slot.State)
            ]

            equal [ "first-state-drawn"; "not-reset" ] (names (verify header estimates))
        }

        test "erasures by the previous sensor's ρ are named" {
            let late = { sound with Arrives = fun past _ _ -> past.Random.NextDouble() < [ 0.9; 0.4 ][past.Sensor] }
            equal [ "previous-channel" ] (names (judged twoChannels late 3000))
        }

        test "no cause is named where taking turns makes several fit" {
            let header = claiming "round-robin" twoChannels.Scenario
            let turns = inTurn (fun _ _ -> true)
            let late = { turns with Arrives = fun past _ _ -> past.Random.NextDouble() < [ 0.9; 0.4 ][past.Sensor] }
            let outcome = judged header late 3000
            equal (Verdict.Wrong, []) (outcome.Verdict, names outcome)
        }

        test "a source that stands still while the monitor idles is named" {
            let idling = ref false

            let choose past own =
                let action = (pullingIn 0.5).Sensor past own
                idling.Value <- (action = idle)
                action

            let row (rows: float[][]) (state: int) =
                if idling.Value then
                    Array.init rows.Length (fun j -> if j = state then 1.0 else 0.0)
                else
                    rows[state]

            equal
                [ "still-while-idle" ]
                (names (judged (budgeted "random" "0.5") { sound with Sensor = choose; Row = row } 3000))
        }

        test "a simulator that reads the wrong slot's state is told to leave its filter" {
            // On the path of seed 7 the very first reading is impossible, and the filter gives NaN.
            for delay, path in List.allPairs [ 0; 1 ] [ seed; 7 ] do
                let header = claiming "random" (VerifySampling.cycle.WithDelay delay)
                let slots = run { sound with OtherDelay = true } Mistaken.right header 200 (Random path)
                equal [ "reads-wrong-slot" ] (names (verify header slots))
        }

        test "a delay of two slots is hinted at" {
            let header = claiming "random" VerifySampling.cycle
            let slots = run sound Mistaken.right header 200 (Random seed)
            let program = Mistaken.Program(Mistaken.right, header)

            let step (known: Mistaken.Known) (slot: Slot, old: int) =
                let sensor = header.Scenario.Actions[slot.Pull.Action]
                let pull = Pull(slot.Pull.Action, (sensor.Likelihoods[old][0]).To)
                let after = program.Step(known, sensor, Option.ofObj (header.Scenario.ObservationOf pull))
                Slot(slot.T, pull, Answers(Belief = snd after), slot.State), after

            let late = Seq.zip slots (0 :: 0 :: List.map (fun (slot: Slot) -> slot.State.Value) slots)
            let outcome = verify header (List.ofSeq (fst (Seq.mapFold step program.Initial late)))

            // A state that is logged one slot early would look the same.
            equal [ "longer-delay"; "one-slot-off" ] (names outcome)
        }

        test "a realised age that is not capped, or is judged against the previous estimate, is named" {
            let header = claiming "random" grid
            let slots = run sound Mistaken.right header 400 (Random seed)

            let isIn (state: string | null) (slot: Slot) =
                String.Equals(grid.States[slot.State.Value], state, StringComparison.Ordinal)

            let uncapped = withAges (fun slot _ age -> if isIn slot.Answers.Estimate slot then 0.0 else age + 1.0)
            let late = withAges (fun slot estimate age -> if isIn estimate slot then 0.0 else min 4.0 (age + 1.0))
            equal [ "uncapped-age" ] (names (verify header (uncapped slots)))
            Expect.contains (names (verify header (late slots))) "previous-estimate" "it should be named"
        }

        forRandom 6 "the report is the same on any number of threads" (fun random ->
            let header = claiming "mpc:2" (Scenario.Grid(2, 2).WithAgeCap 3)
            let habits = { Mistaken.right with BreakTie = fun tied -> tied[random.Next tied.Length] }
            let wrongAt, slot = random.Next(1, 900), ref 0

            let stray _ (own: int) =
                slot.Value <- slot.Value + 1
                if slot.Value >= wrongAt then 1 - own else own

            let traces = [
                for faults in [ sound; { sound with Sensor = stray } ] -> header, run faults habits header 600 random
            ]

            let report threads =
                TextReport.write (verifyOn threads TraceVerifier.Sampled.WithState traces)

            equal (report 1) (report 2))
    ]
