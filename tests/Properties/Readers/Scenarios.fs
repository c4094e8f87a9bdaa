module internal Properties.Scenarios

open System
open System.IO
open System.Text
open Expecto
open AoiiVerified.Conformance
open AoiiVerified.Formats
open AoiiVerified.Model

let private withRow (row: string) =
    let notes = ResizeArray()

    let text =
        $$"""{"format": "aoii-scenario/1", "states": ["a", "b"], "transitions": [[{{row}}], [0, 1]],"""
        + """ "sensors": [{"name": "s", "reads": [0, 1]}]}"""

    use input = TextInput.FromText(text, "s.json")
    let scenario = ScenarioReader.Read(input, Action<string> notes.Add)
    [ for entry in scenario.Rows[0] -> Numbers.Ratio entry.Exact ], notes.Count

let private edited (before: string) (after: string) () =
    Scenario.Parse(Cases.example.ToJson().Replace(before, after))

/// The same text as different programs save it.
let encodings (text: string) : byte[] list = [
    for encoding: Encoding in [ Encoding.UTF8; Encoding.Unicode; Encoding.BigEndianUnicode; Encoding.UTF32 ] do
        for ending in [ "\n"; "\r\n"; "\r"; "\n\n" ] do
            let bytes = encoding.GetBytes(text.Replace("\n", ending))
            bytes
            Array.append (encoding.GetPreamble()) bytes
]

let tests =
    testList "scenario files" [
        forAll 100 "writing and reading gives the same scenario" Wide.short (fun case ->
            let text = case.Scenario.ToJson()
            equal text (Scenario.Parse(text).ToJson())

            equal
                (Wide.problem case)
                (Translate.exactly (TraceHeader(Scenario.Parse(Cases.oneLine case.Scenario true), case.Estimator, 0))))

        test "so it does for sparse rows" {
            let text = Scenario.Grid(33, 32).ToJson() in equal text (Scenario.Parse(text).ToJson())
        }

        forRandom 2000 "a double survives the trip through an exact decimal" (fun random ->
            let value = Math.ScaleB(random.NextDouble() - 0.5, random.Next(-900, 900))
            equal value (Numbers.ToDouble(Numbers.ToExact value)))

        test "numbers are exact, and rows are rescaled silently, with a note, or not at all" {
            equal ([ "1/10"; "9/10" ], 0) (withRow "0.1, 9e-1")
            equal ([ "1/3"; "2/3" ], 0) (withRow "\"1/3\", \"2/3\"")
            equal ([ "1/3"; "2/3" ], 0) (withRow "0.3333333333, 0.6666666666")
            equal ([ "1/3"; "2/3" ], 1) (withRow "0.33333, 0.66666")
            refused "row 1 (\"a\") sums to 0.999" (fun () -> withRow "0.333, 0.666")
            refused "column 1: -0.5 is negative" (fun () -> withRow "-0.5, 1.5")
            refused "\"NaN\" is not a number" (fun () -> withRow "NaN, 1")
            refused "exponent" (fun () -> withRow "1e-999999999, 1")
            refused "digits" (fun () -> withRow ("0." + String('0', 500) + ", 1"))
        }

        test "faults are named with their place" {
            refused "unknown key \"agecap\"; the nearest is \"ageCap\"" (edited "ageCap" "agecap")
            refused "sensor 1: unknown key \"read\"" (edited "\"reads\"" "\"read\"")
            refused "the state \"aα\" appears twice" (edited "bα" "aα")
            refused "\"initial\": unknown state" (edited "\"initial\": \"aα\"" "\"initial\": \"c\"")
            refused "success must be a probability" (edited "0.8" "80")
            refused "at line 3" (edited "\"states\":" "states:")
            refused "\"aoii-scenario/2\"" (edited "scenario/1" "scenario/2")
            refused "nest past the limit" (edited "0.8" (String('[', 99) + String(']', 99)))
        }

        test "so are those of the general model" {
            let adding (key: string) =
                edited "\"ageCap\": 2" ("\"ageCap\": 2, " + key)

            let penalty (part: string) = adding ("\"penalty\": {" + part + "}")

            let weights (row: string) =
                penalty $"\"weights\": [{row}, [1, 0, 1, 1], [1, 1, 0, 1], [1, 1, 1, 0]]"

            let reading (first: string) =
                edited "[\"a\", \"b\"," $"[{first}, \"b\","

            refused "delay must be 0 or 1 slots, not 2" (adding "\"delay\": 2")
            refused "\"age\": the penalty falls from 4 at age 2 to 3 at age 3" (penalty "\"age\": [1, 4, 3]")
            refused "age 1: -1 is negative" (penalty "\"age\": [-1]")
            refused "the list is empty" (penalty "\"age\": []")
            refused "unknown key \"ages\"" (penalty "\"ages\": [1]")
            refused "need one for each of 4 states" (penalty "\"weights\": [[0, 1], [1, 0]]")
            refused "row 1, column 3: -2 is negative" (weights "[0, 1, -2, 1]")
            refused "row 1, column 1: 1 is on the diagonal" (weights "[1, 1, 1, 1]")
            refused "row 1 has 3 numbers" (weights "[0, 1, 1]")
            refused "past the limit of 1,000,000" (weights "[0, 1, 1, 1e7]")
            refused "sensor 1: \"reads\": state 1 sums to 0.9, not 1" (reading "{\"a\": 0.8, \"b\": 0.1}")
            refused "state 1 sums to 0, not 1" (reading "{}")
            refused "state 1, reading \"b\": -0.5 is negative" (reading "{\"a\": 1.5, \"b\": -0.5}")
        }

        test "a matrix whose columns sum to 1 is called transposed" {
            refused "the columns sum to 1" (fun () -> Scenario.Load(repository "tests/scenarios/column-major.json"))
        }

        test "jsonlite's boxed scenario is read" {
            let scenario = Scenario.Load(repository "tests/scenarios/boxed.json")
            equal (0.8, "s") (scenario.Success, scenario.Sensors[0].Name)
        }

        test "a copy keeps which sensors follow the scenario's success, and a header spells every one out" {
            let sensors = [ Sensor("own", [ "x" ], 0.3); Sensor("shared", [ "x" ]) ]
            let scenario = Scenario.Create([ "a" ], [| [| 1.0 |] |], sensors, 0.8)
            let own (text: string) = [ for sensor in Scenario.Parse(text).Sensors -> Option.ofNullable sensor.Success ]
            equal [ Some 0.3; None ] (own (scenario.ToJson()))
            equal [ Some 0.3; Some 0.8 ] (own (Cases.oneLine scenario false))
        }

        test "a quote in a comment does not unquote what follows" {
            let text = Cases.example.ToJson().Replace("aα", "infected")
            equal text (Scenario.Parse(text.Replace("\"states\":", "/* 5\" sensor */ \"states\":")).ToJson())
        }

        test "encodings, line ends, comments and trailing commas change nothing" {
            let text = Cases.example.ToJson()

            for bytes in
                encodings ("// NaN in a \"comment\n" + text.Replace("\"ageCap\": 2", "\"ageCap\": 2, /* last */")) do
                use input = new TextInput(new MemoryStream(bytes), "s.json")
                equal text (ScenarioReader.Read(input, null).ToJson())
        }

        test "lines that span the reader's buffer come back whole" {
            let lines = [ for length in [ 0; 65_534; 1; 65_535; 300_000; 7 ] -> String('é', length) + "x" ]

            for bytes in encodings (String.concat "\n" lines) do
                use input = new TextInput(new MemoryStream(bytes), "long")

                equal lines (input.ReadToEnd().Split('\n', StringSplitOptions.RemoveEmptyEntries) |> List.ofArray)
        }

        test "MATLAB's flattened arrays are read" {
            let trace =
                """{"format":"aoii-trace/1","scenario":{"states":"a","transitions":1,"sensors":{"name":"s","""
                + """"reads":7},"success":0.5,"ageCap":1}}
{"t":1,"sensor":"s","observation":[],"belief":[1,0]}
{"t":2.0,"sensor":"s","observation":7.0,"estimate":["a"],"actionValues":[]}"""

            equal Verdict.Pass (Outcome.overall (Verifying.outcomes true trace))
        }

        test "a failed write leaves the old file, and nothing beside it" {
            let folder = Directory.CreateTempSubdirectory()
            let path = Path.Combine(folder.FullName, "out.txt")
            File.WriteAllText(path, "old")

            refused "stop" (fun () ->
                Files.WriteWhole(
                    path,
                    fun output ->
                        output.Write(String('x', 200_000))
                        raise (InputException "stop")
                ))

            equal ("old", 1) (File.ReadAllText path, folder.GetFiles().Length)
            folder.Delete true
        }

        test "the saved file of each format still opens whole" {
            let saved name = repository $"tests/saved/{name}"
            equal (File.ReadAllText(saved "scenario-1.json")) (Scenario.Load(saved "scenario-1.json").ToJson())

            let outcome = List.exactlyOne (Verifying.outcomes true (File.ReadAllText(saved "trace-1.jsonl")))

            equal
                (Verdict.Pass, [ 12L ])
                (outcome.Verdict, outcome.Counts.Remove("exact").Values |> Seq.distinct |> List.ofSeq)

            use text = new StringWriter()
            TerminalCostNetwork.Load(saved "network-1.json").File.Write text
            equal (File.ReadAllText(saved "network-1.json")) (text.ToString())
        }
    ]
