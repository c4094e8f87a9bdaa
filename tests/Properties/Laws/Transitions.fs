/// The observation probabilities T(o | b, a) must obey the laws of probability, and the simulator must draw with them.
module internal Properties.Transitions

open Expecto
open AoiiVerified.Conformance
open AoiiVerified.Model
open AoiiVerified.Spec
open AoiiVerified.Spec.General

/// Runs a check for every action, on the belief after the case's last slot.
let private forEachFinalAction (check: Problem<Rational> -> Belief<Rational> -> int -> unit) (case: Case) =
    let problem = Cases.problem case
    let b = Cases.lastBelief problem (Cases.history case)
    List.iter (check problem b) [ 0 .. problem.Actions.Length - 1 ]

/// Fails if a count is further from its predicted mean than Bernstein's inequality allows. With L = ln(2 / 1e-9), a
/// correct prediction is off by more than 2L / 3 + √(2L · variance) with probability under 1e-9. The constants below
/// are 2L / 3 and 2L, rounded up.
let private requirePlausible (predicted: float) (variance: float) (counted: float) =
    near (14.5 + sqrt (43.0 * variance)) predicted counted

let tests =
    testList "transition probabilities" [
        forAll
            200
            "they sum to 1 for each sensor"
            Cases.short
            (forEachFinalAction (fun problem b action ->
                equal (exact "1") (sum (List.map snd (Belief.outcomes problem b action)))))

        forAll
            200
            "posteriors weighted by them average to the prior"
            Cases.short
            (forEachFinalAction (fun problem b action ->
                let weighted (observation, chance) =
                    Belief.condition problem b action observation
                    |> Option.get
                    |> Array.concat
                    |> Array.map (times chance)

                equal
                    (Array.concat b)
                    (Belief.outcomes problem b action |> List.map weighted |> Array.transpose |> Array.map sum)))

        forAll 30 "simulated observations come as often as the specification predicts" Wide.tiny (fun case ->
            let scenario, problem = case.Scenario, Translate.inDoubles case.Header
            let source = SimulatedSource(scenario, seed)
            let mutable known = Step.initial problem
            let trials = ResizeArray()

            for t in 1..6000 do
                let action = t % problem.Actions.Length
                let arrived = Translate.observation (source.Step action)

                trials.AddRange [
                    for observation, chance in Step.outcomes problem known action ->
                        (action, observation), chance, observation = arrived
                ]

                known <- Option.get (Step.next problem known action arrived)

            for _, own in trials |> Seq.groupBy (fun (key, _, _) -> key) do
                let chances = [ for _, chance, _ in own -> chance ]

                requirePlausible
                    (List.sum chances)
                    (chances |> List.sumBy (fun p -> p * abs (1.0 - p)))
                    (own |> Seq.sumBy (fun (_, _, came) -> if came then 1.0 else 0.0)))

        forAll 100 "the source moves as often as its matrix says, and never where it is 0" Cases.any (fun case ->
            let source, matrix = SimulatedSource(case.Scenario, seed), case.Scenario.GetTransitions()

            let counts = matrix |> Array.map (Array.map (fun _ -> 0.0))

            for _ in 1..20_000 do
                let from = source.StateIndex
                source.Step 0 |> ignore
                counts[from][source.StateIndex] <- counts[from][source.StateIndex] + 1.0

            for row, seen in Array.zip matrix counts do
                for p, count in Array.zip row seen do
                    if p = 0.0 then
                        equal 0.0 count
                    else
                        requirePlausible (p * Array.sum seen) (p * Array.sum seen) count)
    ]
