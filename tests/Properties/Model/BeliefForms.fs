/// The belief as it comes in from a start, and as it goes out to a solution's α-vectors.
module internal Properties.BeliefForms

open System
open Expecto
open AoiiVerified.Conformance
open AoiiVerified.Formats
open AoiiVerified.Model
open AoiiVerified.Spec.General

let private scenario = Cases.example.WithAgeCap 4

/// A belief in which the second state is impossible. The third is the estimate, so it has no age.
let private unsure (random: Random) : float[][] =
    let mass state age =
        if state = 1 || (state = 2 && age > 0) then 0.0 else random.NextDouble()

    let cells = Array.init 4 (fun state -> Array.init 5 (mass state))
    cells |> Array.map (Array.map (fun cell -> cell / Array.sumBy Array.sum cells))

let private startedFrom (scenario: Scenario) (belief: float[][]) =
    let start = TraceStart.Create(scenario, belief, scenario.States[2])
    AoiiMonitor.WithoutPolicy(scenario, Estimator.Map, MonitorOptions(Start = start))

let tests =
    testList "forms of the belief" [
        forRandom 10 "from any start, the belief moves as the specification's does" (fun random ->
            let problem, belief = Translate.inDoubles (Cases.headerOf scenario), unsure random
            let monitor, known = startedFrom scenario belief, { Estimate = 2; Belief = belief }
            equal (2, [| 0; 2; 3 |]) (monitor.Belief.Estimate, monitor.Belief.Support.ToArray())
            near 1e-12 (Step.cost problem known) monitor.ExpectedAoii

            let pull = Pull(0, random.Next(-1, 2))
            let next = Option.get (Step.next problem known pull.Action (Translate.observation pull))
            monitor.Update pull
            allNear 1e-12 (Seq.concat next.Belief) (Seq.concat (monitor.GetBelief())))

        test "a start is refused with no cap, another cap or other states" {
            let start = TraceStart.Create(scenario, unsure (Random seed))

            let monitor (own: Scenario) (uncapped: bool) () =
                AoiiMonitor.WithoutPolicy(own, Estimator.Map, MonitorOptions(Start = start, Uncapped = uncapped))

            refused "so it needs a cap" (monitor scenario true)
            refused "other states or another cap" (monitor (scenario.WithAgeCap 3) false)
            refused "other states or another cap" (monitor (Scenario.FireFreeze.WithAgeCap 4) false)
        }

        forRandom 10 "the layers are the mass and the moment, or under a list of ages the tails" (fun random ->
            let belief = unsure random
            let row = belief[3]

            let layers (own: Scenario) (count: int) =
                let found = Array.create count nan
                (startedFrom own belief).Belief.GetLayers(3, Span found)
                found

            allNear
                1e-12
                [ Array.sum row; Array.sum (Array.mapi (fun age mass -> float age * mass) row) ]
                (layers scenario 2)

            for ages in [ 2; 6 ] do
                let listed = scenario.WithPenalty(Penalty(List.init ages (fun age -> float age + 1.0)))
                allNear 1e-12 [ for age in 0..ages -> Array.sum row[age..] ] (layers listed (ages + 1)))

        test "a belief allows an erasure, and just those readings that it can take in" {
            for reading, isAllowed in [ None, true; Some "H", true; Some "L", false ] do
                let belief = (AoiiMonitor.WithoutPolicy Scenario.FireFreeze).Belief
                let pull = Scenario.FireFreeze.FindPull("temperature", Option.toObj reading)
                equal (isAllowed, isAllowed) (belief.Allows pull, belief.TryUpdate pull)
        }
    ]
