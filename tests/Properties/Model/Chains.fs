module internal Properties.Chains

open Expecto
open AoiiVerified.Formats
open AoiiVerified.Model

let tests =
    testList "chain analysis" [
        forAll 200 "classes, periods and the stationary distribution meet their definitions" Cases.short (fun case ->
            let chain, matrix = ChainAnalysis case.Scenario, case.Scenario.GetTransitions()
            let states = [ 0 .. matrix.Length - 1 ]

            let after (current: int list) =
                states |> List.filter (fun j -> current |> List.exists (fun i -> matrix[i][j] > 0.0))

            let walks i =
                List.scan (fun current _ -> after current) [ i ] [ 1 .. 3 * matrix.Length ]

            let reach = [ for i in states -> walks i |> List.concat |> List.distinct |> List.sort ]

            let closed =
                [
                    for i in states do
                        if reach[i] |> List.forall (fun j -> reach[j] = reach[i]) then
                            reach[i]
                ]
                |> List.distinct

            equal closed [ for members in chain.ClosedClasses -> List.ofSeq members ]
            equal (List.except reach[case.Initial] states) (List.ofSeq chain.Unreachable)
            let pi = nonNull (chain.Stationary())
            allNear 1e-12 pi [ for j in states -> states |> List.sumBy (fun i -> pi[i] * matrix[i][j]) ]

            for members in closed do
                near 1e-12 1.0 (members |> List.sumBy (fun i -> pi[i]))

                let returns = [
                    for length, found in List.indexed (walks members.Head) do
                        if List.contains members.Head found then
                            int64 length
                ]

                equal
                    (returns |> List.reduce (fun a b -> MathNet.Numerics.Euclid.GreatestCommonDivisor(a, b)))
                    (int64 (chain.Period(Array.ofList members))))

        test "states that no sensor tells apart are found" {
            let plain = Scenario.FireFreeze

            let fewer = Scenario.Create(plain.States, plain.GetTransitions(), Seq.take 2 plain.Sensors)

            let sensor (alarms: float list) =
                Sensor.Noisy("smoke", [ for p in alarms -> readOnlyDict [ "yes", p; "no", 1.0 - p ] ])

            let noisy =
                Scenario.Create(plain.States, plain.GetTransitions(), [ sensor [ 0.9; 0.5; 0.5; 0.25; 0.0 ] ])

            equal [ []; [ [ 3; 4 ] ]; [ [ 1; 2 ] ] ] [
                for scenario in [ plain; fewer; noisy ] ->
                    [ for members in ChainAnalysis(scenario).Indistinguishable -> List.ofSeq members ]
            ]
        }

        test "the stationary distribution survives moves as rare as a double allows" {
            let stationary (rows: float list list) =
                let names = List.init rows.Length string
                let matrix = [| for row in rows -> Array.ofList row |]
                ChainAnalysis(Scenario.Create(names, matrix, [ Sensor("state", names) ])).Stationary()

            for rare in [ 1e-17; 1e-200; 1e-305; 1e-320 ] do
                allNear 1e-12 [ 0.5; 0.5 ] (nonNull (stationary [ [ 1.0; rare ]; [ rare; 1.0 ] ]))

            // Crossing takes two rare moves in a row, whose product no double holds.
            let p = 1e-200

            stationary [ [ 1.0; 0.0; p; 0.0 ]; [ 0.0; 1.0; 0.0; p ]; [ 1.0; 3.0 * p; 0.0; 0.0 ]; [ p; 1.0; 0.0; 0.0 ] ]
            |> nonNull
            |> allNear 1e-12 [ 0.25; 0.75; 0.0; 0.0 ]
        }
    ]
