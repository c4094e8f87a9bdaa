/// Chains large and full enough for Model to treat them as matrix products.
module internal Properties.DenseChains

open System
open Expecto
open AoiiVerified.Conformance
open AoiiVerified.Formats
open AoiiVerified.Model

/// A random dense scenario in which estimates often tie. Every row is a shuffle of one list of small whole weights,
/// perturbed by far less than the tolerance for ties.
let private draw (mostStates: int) (random: Random) : Scenario =
    let states, zeros = random.Next(24, mostStates), random.Next 4
    let weights = Array.init states (fun k -> if k % 4 < zeros then 0.0 else float (random.Next(1, 3)))

    let row _ =
        let own = weights |> Array.map (fun weight -> weight * (1.0 + 1e-12 * random.NextDouble()))
        random.Shuffle own
        let total = Array.sum own
        own |> Array.map (fun weight -> weight / total)

    let uneven = random.Next 2 = 0

    let sensor (k: int) =
        let readings = random.Next(1, 6)
        let success = if uneven then Nullable([| 0.0; 0.5; 0.9; 1.0 |][random.Next 4]) else Nullable()
        let price = if uneven then 0.002 * random.NextDouble() else 0.0
        Sensor($"sensor{k}", List.init states (fun _ -> string (random.Next readings)), success, price)

    let scenario =
        Scenario.Create(
            List.init states string,
            Array.init states row,
            List.init (random.Next(1, 4)) sensor,
            [| 0.6; 1.0 |][random.Next 2],
            null,
            [| 2; 7; 15; 18 |][random.Next 4],
            uneven && random.Next 2 = 0
        )

    Expect.isTrue (Dynamics.Of scenario).Predictions.IsDense "it should take the dense path"
    scenario

let private leavesEqualTheTree (random: Random) =
    let scenario = draw 90 random

    let objective =
        Objective(scenario, [| Estimator.Map; Estimator.AgeAware |][random.Next 2], random.Next 2 = 0)

    let belief, root = Belief.Initial objective, SearchNode(scenario.States.Count, 3)
    let prediction, tree = NodePrediction(objective, 2), TreeSearch(objective, 1)
    let leaves = DenseLeaves(objective, RelativePrices(objective.Dynamics, 0.0).AboveLeast)

    for pull in Agreement.randomPulls scenario (if Array.max objective.Dynamics.Success > 0.0 then 4 else 0) do
        root.Load belief
        let count = prediction.Predict(root, true)

        let branches =
            Array.unfold
                (fun start ->
                    if start < count then
                        (let branch = prediction.Commit(start, root) in Some(branch, branch.End))
                    else
                        None)
                0

        for batch in Array.chunkBySize DenseLeaves.Batch branches do
            let values = leaves.Search(prediction, ReadOnlySpan batch)

            for k in 0 .. batch.Length - 1 do
                prediction.Extract(batch[k], tree.Node)
                near 1e-13 (tree.Search true) values[k]

        prediction.Clear count
        Expect.isTrue (belief.TryUpdate pull) "the source should be possible"

let tests =
    testList "dense chains" [
        forRandom 12 "Model equals Spec" (fun random ->
            let plain = draw 34 random

            let scenario =
                [| plain; plain; plain.WithDelay 0; plain.WithPenalty(Penalty [ 1.0; 3.0 ]) |][random.Next 4]

            let header = TraceHeader(scenario, enum (random.Next 3), if scenario.AgeCap < 15 then 2 else 1)
            Agreement.inDoubles header (Agreement.randomPulls scenario 5))

        test "Model equals Spec at a depth that needs two matrix products" {
            let plain = draw 26 (Random seed)

            let scenario =
                Scenario.Create(
                    plain.States,
                    plain.GetTransitions(),
                    [ Sensor("half", List.init plain.States.Count (fun i -> string (i % 2))) ],
                    1.0,
                    null,
                    3
                )

            Agreement.inDoubles (TraceHeader(scenario, Estimator.AgeAware, 5)) (Agreement.randomPulls scenario 3)
        }

        forRandom 15 "with no cap, the cost is that under a cap that no age reaches" (fun random ->
            let scenario = (draw 60 random).WithAgeCap 20
            let capped = AoiiMonitor(scenario, Policy.Random)
            let uncapped = AoiiMonitor(scenario, Policy.Random, MonitorOptions(Uncapped = true))

            for pull in Agreement.randomPulls scenario 20 do
                capped.Update pull
                uncapped.Update pull
                near 1e-12 capped.ExpectedAoii uncapped.ExpectedAoii)

        forRandom 25 "four leaves at once have the values that they have one by one" leavesEqualTheTree

        forRandom 20 "pruning changes no choice" (fun random ->
            Pruning.searchesPerSlot (draw 50 random) (enum (random.Next 2)) 2 25 |> ignore)

        forRandom 10 "pruning changes no choice at depth 3, where the readings do not lead to leaves" (fun random ->
            Pruning.searchesPerSlot (draw 30 random) (enum (random.Next 2)) 3 10 |> ignore)
    ]
