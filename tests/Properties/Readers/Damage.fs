/// Every reader meets a damaged file with a result or a clear error: never another exception, and never a hang.
module internal Properties.Damage

open System
open System.IO
open System.Text
open System.Threading.Tasks
open Expecto
open AoiiVerified.Conformance
open AoiiVerified.Formats

let private splinters = [
    "\""
    ","
    ";"
    "["
    "]"
    "{"
    "}"
    ":"
    "\n"
    "\t"
    " "
    "-"
    "0"
    "/"
    "%"
    "..."
    "#"
    "\000"
    "NaN"
    "null"
    "[]"
    "{}"
    "true"
    "1e999"
    "1e-999999999"
    "99999999999999999999"
    "\\ud800"
    "\"\""
]

let private damage (random: Random) (original: byte[]) : byte[] =
    let once (bytes: byte[]) _ =
        // Half of the damage falls near the start, where a long file has its structure.
        let at = random.Next((if random.Next 2 = 0 then min 1500 bytes.Length else bytes.Length) + 1)

        let before, after = Array.splitAt at bytes
        let splinter = Encoding.UTF8.GetBytes splinters[random.Next splinters.Length]
        let isBreak (byte: byte) = ",]}\n".Contains(char byte)

        match random.Next 7 with
        | 0 -> before
        | 1 -> Array.append before (Array.skip (min after.Length (random.Next 30)) after)
        | 2 -> Array.concat [ before; Array.truncate (random.Next 60) after; after ]
        | 3 -> Array.concat [ before; [| byte (random.Next 256) |]; Array.skip (min 1 after.Length) after ]
        | 4 -> Array.concat [ before; splinter; after ]
        | _ ->
            Array.concat [
                Array.take (defaultArg (Array.tryFindIndexBack (fun b -> b = ' 'B || b = ','B) before) -1 + 1) before
                splinter
                Array.skipWhile (isBreak >> not) after
            ]

    List.fold once original [ 0 .. random.Next 3 ]

let private survives (count: int) (name: string) (paths: string list) (read: byte[] -> unit) =
    let originals = lazy [ for path in paths -> File.ReadAllBytes(repository path) ]

    forRandom count name (fun random ->
        let bytes = damage random originals.Value[random.Next paths.Length]

        let attempt () =
            try
                read bytes
            with :? InputException as error ->
                Expect.isTrue
                    (error.Message.StartsWith "m.csv"
                     || error.Message.StartsWith "log.csv"
                     || error.Message.StartsWith "file")
                    $"it should name the file: {error.Message}"

        // Only a guard against hanging the test run; it measures nothing.
        Expect.isTrue (Task.Run(attempt).Wait(TimeSpan.FromMinutes 1.0)) "it should end")

let private opened (read: TextInput -> 'T) (bytes: byte[]) =
    use input = new TextInput(new MemoryStream(bytes), "file")
    read input |> ignore

let tests =
    testList "damaged files" [
        survives
            3000
            "scenarios"
            [ "examples/scenarios/four-states.json"; "tests/saved/scenario-1.json" ]
            (opened (fun input -> ScenarioReader.Read(input, null).ToJson()))

        survives
            600
            "traces"
            [ "vectors/paper-example.jsonl"; "vectors/paper-example.exact.jsonl"; "tests/saved/trace-1.jsonl" ]
            (opened (fun input ->
                let report = Report("verify", TraceVerifier.source (Verifying.settings false 0.0) (TraceReader input), None)

                report.Errors |> Array.iter (contains "file")
                report.ToJUnit() + report.ToJson()))

        survives
            200
            "networks"
            [ "tests/saved/network-1.json" ]
            (opened (NetworkFile.Read >> AoiiVerified.Model.TerminalCostNetwork))

        survives
            4000
            "matrices"
            [
                for name in [ "clean.csv"; "spreadsheet.csv"; "matlab.txt"; "percent.csv"; "savetxt.txt" ] ->
                    $"tests/inputs/{name}"
            ]
            (Matrices.importBytes Matrices.plain >> ignore)

        survives
            300
            "logs"
            [ "examples/data/machine-log.csv" ]
            (Logs.fitBytes 0 [ "mode"; "temperature:40,70" ] >> ignore)
    ]
