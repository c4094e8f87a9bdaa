module internal Properties.Logs

open System.IO
open System.Text
open Expecto
open Fractions
open AoiiVerified.Data
open AoiiVerified.Formats
open AoiiVerified.Model

let fitBytes (smoothing: int) (columns: string list) (bytes: byte[]) : Scenario * string =
    use input = new TextInput(new MemoryStream(bytes), "log.csv")

    let sensors = [| for column in columns -> LogColumn.Parse column |]

    let struct (scenario, remarks) =
        LogFit.Read(input, FitOptions(sensors, Fraction.One, Fraction smoothing))

    scenario, String.concat "\n" (Seq.append remarks.Notes remarks.Warnings)

let private fit columns (text: string) =
    fitBytes 0 columns (Encoding.UTF8.GetBytes text)

let private rows (scenario: Scenario) = [
    for row in scenario.Rows ->
        String.concat " " [ for entry in row -> $"{scenario.States[entry.To]}:{Numbers.Ratio entry.Exact}" ]
]

let tests =
    testList "fit" [
        test "a long simulated log gives back its matrix" {
            let truth = Scenario.FireFreeze

            let source, log = SimulatedSource(truth, seed), StringBuilder "temperature,fire,freeze\n"

            for _ in 1..100_000 do
                log.AppendJoin(',', [| for sensor in truth.Sensors -> sensor.Reads[source.StateIndex] |]).Append '\n'
                |> ignore

                source.Step 0 |> ignore

            let fitted, _ = fit [ "temperature"; "fire"; "freeze" ] (string log)

            let position i =
                fitted.FindState(String.concat ", " [ for sensor in truth.Sensors -> sensor.Reads[i] ])

            let matrix = fitted.GetTransitions()
            equal (position 0) fitted.InitialIndex

            // Each state is seen about 12,000 times or more, so this is over five standard errors.
            allNear 0.025 (Seq.concat (truth.GetTransitions())) [
                for i, j in List.allPairs [ 0..4 ] [ 0..4 ] -> matrix[position i][position j]
            ]
        }

        forAll 100 "each row is the share of moves counted, whatever the chain" Cases.short (fun case ->
            let source = SimulatedSource(case.Scenario, seed)

            let path =
                List.init 300 (fun _ ->
                    source.Step 0 |> ignore
                    source.State)

            let fitted, _ = fit [ "state" ] (String.concat "\n" ("state" :: path))

            for from, moves in List.pairwise path |> List.groupBy fst do
                let expected = [
                    for next, count in List.countBy snd moves |> List.sort ->
                        $"{next}:{Numbers.Ratio(Fraction count / Fraction moves.Length)}"
                ]

                equal (String.concat " " expected) (List.item (fitted.FindState from) (rows fitted)))

        test "no transition is counted across a missing value" {
            for log in
                [
                    "t,x\n1,a\n2,b\n3,a\n4,NA\n5,a\n6,b\n7,a"
                    "t,x\n1,a\n2,b\n3,a\n4,\n5,a\n6,b\n7,a"
                    "x\na\nb\na\n\na\nb\na"
                    "t,x\n1,a\n2,b\n3,a\nt,x\n1,a\n2,b\n3,a"
                ] do
                equal [ "b:1"; "a:1" ] (rows (fst (fit [ "x" ] log)))
        }

        test "a value on an edge goes up, in any locale and encoding" {
            for log in
                [
                    "x\n9.99\n10\n20.0\n9.99"
                    "Readings of x\n\nt;x\n1;9,99\n2;10\n3;20,0\n4;9,99"
                    "note,x\n\"two\nlines\",\"9,99\"\n,10\n,20\n,-1"
                ] do
                for bytes in
                    Scenarios.encodings log |> List.indexed |> List.filter (fun (k, _) -> k % 8 < 6) |> List.map snd do
                    equal [ "10 to 20:1"; "20 and over:1"; "under 10:1" ] (rows (fst (fitBytes 0 [ "x:10,20" ] bytes)))
        }

        test "a state that is never left does not silently become absorbing" {
            let last, warnings = fit [ "x" ] "x\na\na\na\nb"
            equal [ "a:2/3 b:1/3"; "a:3/4 b:1/4" ] (rows last)
            contains "never left in the log, so given the log's overall frequencies as a row: \"b\"" warnings
            contains "seen fewer than 5 times" warnings
            contains "never left in the log, so absorbing" (snd (fit [ "x" ] "x\na\nb\nb"))
            equal [ "a:1/3 b:2/3"; "a:1/3 b:2/3" ] (rows (fst (fitBytes 1 [ "x" ] "x\na\nb\nb"B)))
        }

        test "a log in reverse is noticed" {
            contains "run backwards" (snd (fit [ "x" ] "day,x\n2020-01-03,a\n2020-01-02,b\n2020-01-01,a"))
        }

        test "faults are named with their place" {
            refused "line 1: unknown column \"wnd\"; the nearest is \"wind\"" (fun () ->
                fit [ "wnd" ] "day,wind\n1,2\n2,3")

            refused "line 3, column \"x\": \"low\" is not a number" (fun () -> fit [ "x:1" ] "x\n1\nlow")
            refused "line 3 has 3 cells" (fun () -> fit [ "x" ] "t,x\n1,2\n2,3,5")

            refused "line 2, column \"x\": \"1,234\" could have decimals or a thousands separator" (fun () ->
                fit [ "x:5" ] "t;x\n1;1,234\n2;7")

            refused "line 2: a quoted cell" (fun () -> fit [ "x" ] "t,x\n1,\"a\n2,b\n3,a")
            refused "two columns" (fun () -> fit [ "x" ] "x,x\n1,2\n1,2")
            refused "edges must rise" (fun () -> fit [ "x:2,1" ] "x\n1\n2")
            refused "no transition" (fun () -> fit [ "x" ] "x\na")
        }
    ]
