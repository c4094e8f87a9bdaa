/// Branch and bound against the search of the whole tree, over more slots than the specification is fast enough for.
module internal Properties.Pruning

open Expecto
open Fractions
open AoiiVerified.Conformance
open AoiiVerified.Formats
open AoiiVerified.Model

/// Runs branch and bound, and requires each choice to be the one that the whole tree gives. Returns the mean number of
/// subtrees that it searched in a slot.
let searchesPerSlot (scenario: Scenario) (estimator: Estimator) (depth: int) (slots: int) : float =
    let objective = Objective(scenario, estimator, false)
    let belief, source = Belief.Initial objective, SimulatedSource(scenario, seed)
    let pruned, whole = BranchAndBound(objective, depth), TreeSearch(objective, depth)

    for _ in 1..slots do
        let values = whole.ActionValues(belief).ToArray()
        let choice = pruned.Choose belief
        Expect.contains (Rule.mayBeLeast Agreement.strict (Array.zip values values)) choice "it should be the least"
        Expect.isTrue (belief.TryUpdate(source.Step choice)) "the source should be possible"

    float pruned.Searches / float slots

/// After each outcome of the next slot, the bounds must equal their formulas, and the value V must lie between them.
let private boundsHold (case: Case) : unit =
    let depth, monitor = max 2 case.Depth, Cases.monitorFor case.Header
    List.iter monitor.Update (Cases.pulls case)

    let belief, rows, problem =
        monitor.Belief, case.Scenario.GetTransitions(), Translate.inDoubles case.Header

    let weight = AoiiVerified.Spec.General.GeneralProblem.weight problem
    let states = [ 0 .. rows.Length - 1 ]

    let leastError (state: int) =
        List.min [ for guess in states -> states |> List.sumBy (fun next -> rows[state][next] * weight next guess) ]
        * (if case.Delay = 0 then 1.0 - Array.max belief.Dynamics.Success else 1.0)

    let heaviest =
        if case.Weights.IsNone then
            1.0
        else
            List.max [ for i, j in List.allPairs states states -> weight i j ]

    let root, deeper = SearchNode(rows.Length, depth + 1), TreeSearch(belief.Objective, depth - 1)
    let prediction = NodePrediction(belief.Objective, depth)
    root.Load belief
    let count = prediction.Predict(root, true)
    let mutable start = 0

    while start < count do
        let branch = prediction.Commit(start, root)
        let struct (least, most) = prediction.Bounds branch
        prediction.Extract(branch, deeper.Node)

        let held =
            Seq.zip deeper.Node.States (Array.chunkBySize depth deeper.Node.Entries)
            |> Seq.take deeper.Node.Count

        near 1e-12 (held |> Seq.sumBy (fun (state, u) -> u[1] * leastError state)) least
        near 1e-12 (held |> Seq.sumBy (fun (_, u) -> heaviest * Array.sum u[1..])) most
        let value = deeper.Search true
        near 1e-12 (value |> max least |> min most) value
        start <- branch.End

/// A fair coin, with a sensor that reads it for each price.
let private coin (success: float) (prices: float list) : Scenario =
    Scenario.Create(
        [ "heads"; "tails" ],
        Array.create 2 [| 0.5; 0.5 |],
        prices |> List.mapi (fun k price -> Sensor($"sensor{k}", [ "h"; "t" ], price = price)),
        success
    )

let tests =
    testList "pruning" [
        forAll 200 "rests on true bounds" (Agreement.mixed Cases.shortShape) boundsHold

        forAll (sized 150 300) "changes no choice (sweep)" (Agreement.mixed id) (fun case ->
            searchesPerSlot case.Scenario case.Estimator (max 2 case.Depth) 50 |> ignore)

        test "changes no choice on the paper's scenarios" {
            for name in [ "fire-freeze"; "grid:3x3"; "grid:10x10" ] do
                for estimator in [ Estimator.Map; Estimator.AgeAware ] do
                    for depth, slots in [ 2, 2000; 3, 200; 4, 20 ] do
                        searchesPerSlot (Scenario.Load name) estimator depth slots |> ignore
        }

        test "searches only the sensors that could be chosen" {
            // Two tied sensors with two readings each take 4 searches a slot. The first slot takes 2, as the state is
            // known, so the mean over 100 slots is 3.98.
            for success, prices, searches in
                [
                    0.8, [ 0.0 ], 0.0
                    0.8, [ 0.0; 50.0 ], 0.0
                    0.8, [ 0.0; 50.0; 0.0 ], 3.98
                    0.0, [ 0.0; 0.0 ], 0.0
                ] do
                near 1e-12 searches (searchesPerSlot (coin success prices) Estimator.Map 2 100)
        }

        forRandom 20 "the queue gives each item once, widest first" (fun random ->
            let widths = Array.init 12 (fun k -> 0.01 * float k)
            random.Shuffle widths
            let queue = ApproximateMaxQueue widths.Length
            widths |> Array.iteri (fun item width -> queue.Add(item, width))

            for item in List.sortByDescending (Array.get widths) [ 0..11 ] do
                equal (true, item) (queue.TryTake())

            equal false (fst (queue.TryTake())))

        test "searches under half of a grid's eight or so readings" {
            Expect.isLessThan (searchesPerSlot (Scenario.Grid(10, 10)) Estimator.Map 2 2000) 4.0 "it should prune"
        }

        test "a large price on every sensor does not move the edge of a tie" {
            // After one erasure the example's second sensor is better by 0.02 ρ, so the edge is at ρ = 5e-8.
            let plain = Cases.example

            let sensors = [
                for sensor in plain.Sensors -> Sensor(sensor.Name, sensor.Reads, price = float Limits.Price)
            ]

            for success, expected in [ 4.9e-8, "first"; 5.1e-8, "second" ] do
                let scenario =
                    Scenario.Create(plain.States, plain.GetTransitions(), sensors, success).WithAgeCap plain.AgeCap

                let monitor = AoiiMonitor(scenario, Policy.Mpc 1)
                monitor.Observe("first", null)
                equal expected (monitor.NextSensor())
        }

        forAll 100 "a price on every sensor, however large, changes no choice" Cases.short (fun case ->
            let choices (price: int) =
                let sensors = [ for sensor in case.Sensors -> { sensor with Price = Fraction price } ]
                let monitor = Cases.monitorFor { case with Idle = false; Sensors = sensors }.Header
                let source = SimulatedSource(case.Scenario, seed)

                List.init 50 (fun _ ->
                    let action = monitor.NextAction()
                    monitor.Update(source.Step action)
                    action)

            equal (choices 0) (choices Limits.Price))
    ]
