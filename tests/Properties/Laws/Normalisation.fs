/// The belief must stay a probability distribution, in the specification and in Model.
module internal Properties.Normalisation

open Expecto
open Fractions
open AoiiVerified.Conformance
open AoiiVerified.Formats
open AoiiVerified.Model
open AoiiVerified.Spec

/// Whether a belief is normalised: it sums to 1, nothing is negative, and the estimated state alone has age 0.
let isNormal (estimate: int) (b: float[][]) : bool =
    abs (Array.sumBy Array.sum b - 1.0) <= 1e-12
    && b |> Array.forall (Array.forall (fun cell -> cell >= 0.0))
    && b
       |> Array.indexed
       |> Array.forall (fun (i, row) -> if i = estimate then row[0] = Array.sum row else row[0] = 0.0)

/// The forward algorithm of a hidden Markov model, on the case's own dense matrix.
let private forwardAlgorithm (case: Case) : Fraction list list =
    let step (pi: Fraction list) (action, reading) =
        let weights =
            pi
            |> List.mapi (fun i p ->
                if reading |> Option.forall (fun seen -> case.Sensors[action].Reads[i] = [ seen, Fraction.One ]) then
                    p
                else
                    Fraction.Zero)

        let total = List.reduce (+) weights

        [ for column in List.transpose case.Rows -> List.reduce (+) (List.map2 (*) weights column) / total ]

    List.scan
        step
        (List.init case.Rows.Length (fun i -> if i = case.Initial then Fraction.One else Fraction.Zero))
        case.Pulls

let private afterAMillionSlots (name: string) (scenario: Scenario) =
    test $"Model is still normalised after a million slots of {name}" {
        let monitor, source = AoiiMonitor(scenario, Policy.Random), SimulatedSource(scenario, seed)

        for _ in 1..1_000_000 do
            monitor.Update(source.Step(monitor.NextAction()))

        Expect.isTrue (isNormal monitor.Belief.Estimate (monitor.GetBelief())) "the belief should be normalised"
    }

let tests =
    testList "normalisation" [
        forAll 300 "the specification has mass exactly 1, and age 0 only at the estimate" Cases.short (fun case ->
            for estimate, b in Cases.walk (Cases.problem case) (Cases.history case) do
                equal (exact "1") (sum (Array.concat b))
                Expect.isTrue (isNormal estimate (Array.map (Array.map toDouble) b)) "the belief should be normalised")

        forAll 300 "Model is normalised in every slot" Wide.any (fun case ->
            let monitor = Cases.monitorFor case.Header

            for pull in Cases.pulls case do
                monitor.Update pull

                Expect.isTrue
                    (isNormal monitor.Belief.Estimate (monitor.GetBelief()))
                    "the belief should be normalised")

        forAll 200 "summing out the age gives a hidden Markov filter" Cases.short (fun case ->
            let beliefs = Cases.walk (Cases.problem case) (Cases.history case)
            equal (forwardAlgorithm case) [ for _, b in beliefs -> [ for mass in Belief.marginal b -> mass.Value ] ])

        afterAMillionSlots "fire-freeze" Scenario.FireFreeze
        afterAMillionSlots "a grid with every reading lost" (Scenario.Grid(3, 3).WithSuccess 0.0)
    ]
