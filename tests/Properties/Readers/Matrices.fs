module internal Properties.Matrices

open System
open System.IO
open System.Text
open Expecto
open Fractions
open AoiiVerified.Data
open AoiiVerified.Formats

let plain = ImportOptions([||], Fraction.One)
let private normalize = ImportOptions([||], Fraction.One, Normalize = true)

let importBytes (options: ImportOptions) (bytes: byte[]) : Scenario * string list =
    let notes = ResizeArray()

    use input = new TextInput(new MemoryStream(bytes), "m.csv", Action<string> notes.Add)

    MatrixImport.Read(input, options, Action<string> notes.Add), List.ofSeq notes

let private import options (text: string) =
    importBytes options (Encoding.UTF8.GetBytes text)

let private sample options name =
    importBytes options (File.ReadAllBytes(repository $"tests/inputs/{name}"))

let private isClean (scenario: Scenario) =
    allNear 1e-15 [ 0.06; 0.94; 0.0; 0.1; 0.2; 0.7; 0.25; 0.0; 0.75 ] (Seq.concat (scenario.GetTransitions()))

let private unnamed = "s1 s2 s3"

let private forms = [
    "R's write.csv", "\"\",\"V1\",\"V2\",\"V3\"\n\"1\",0.06,0.94,0\n\"2\",0.1,0.2,0.7\n\"3\",0.25,0,0.75", "1 2 3"
    "R's write.table", "\"a\" \"b\" \"c\"\n\"a\" 0.06 0.94 0\n\"b\" 0.1 0.2 0.7\n\"c\" 0.25 0 0.75", "a b c"
    "R's print", "     [,1] [,2] [,3]\n[1,] 0.06 0.94 0.00\n[2,] 0.10 0.20 0.70\n[3,] 0.25 0.00 0.75", unnamed
    "R's mended names", ",X1st,X2nd,a.b\n1st,0.06,0.94,0\n2nd,0.1,0.2,0.7\na-b,0.25,0,0.75", "1st 2nd a-b"
    "pandas", ",0,1,2\n0,0.06,0.94,0.0\n1,0.1,0.2,0.7\n2,0.25,0.0,0.75", "0 1 2"
    "pandas without its index", "0,1,2\n0.06,0.94,0.0\n0.1,0.2,0.7\n0.25,0.0,0.75", "0 1 2"
    "pandas with named columns", ",a,b,c\n0,0.06,0.94,0\n1,0.1,0.2,0.7\n2,0.25,0,0.75", "a b c"
    "a printed crosstab",
    "to       a     b     c\nfrom\na     0.06  0.94  0.00\nb     0.10  0.20  0.70\nc     0.25  0.00  0.75",
    "a b c"
    "a numeric corner", "0,1,2,3\n1,0.06,0.94,0\n2,0.1,0.2,0.7\n3,0.25,0,0.75", "1 2 3"
    "row labels alone", "[red],0.06,0.94,0\n<b>,0.1,0.2,0.7\n=1+1,0.25,0,0.75", "[red] <b> =1+1"
    "columns in another order", ",c,a,b\na,0,0.06,0.94\nb,0.7,0.1,0.2\nc,0.75,0.25,0", "a b c"
    "NumPy's print", "[[0.06 0.94 0.  ]\n [0.1  0.2\n  0.7 ]\n [0.25 0.   0.75]]", unnamed
    "NumPy's repr",
    "array([[0.06, 0.94, 0.  ],\n       [0.1 , 0.2 , 0.7 ],\n       [0.25, 0.  , 0.75]], dtype=float32)",
    unnamed
    "a Python list", "P = [\n  [0.06, 0.94, 0],  # a\n  [0.1, 0.2, 0.7],\n  [0.25, 0, 0.75],\n]", unnamed
    "Octave's save", "# name: P\n# rows: 3\n 0.06 0.94 0\n 0.1 0.2 0.7\n 0.25 0 0.75\n\n", unnamed
    "MATLAB's display",
    "P =\n\n    0.0600    0.9400         0\n    0.1000    0.2000    0.7000\n    0.2500         0    0.7500",
    unnamed
    "tabs, a title and a footer",
    "Table 1: moves, 2020\n\n0,06\t0,94\t0\n0,1\t0,2\t0,7\n0,25\t0\t0,75\nSource: a survey",
    unnamed
    "quoted decimal commas", "\"0,06\",\"0,94\",0\n\"0,1\",\"0,2\",\"0,7\"\n\"0,25\",0,\"0,75\"", unnamed
    "spaced percentages in a margin", "sep=;\n;;6 %;94 %;0 %;\n;;10 %;20 %;70 %;\n;;25 %;0 %;75 %;", unnamed
    "bare percentages", "6,94,0\n10,20,70\n25,0,75", unnamed
]

let private refusals = [
    "a missing row", plain, "0.06,0.94,0\n0.1,0.2,0.7", "must be square"
    "an extra row", plain, "0.5,0.5\n0.2,0.8\n0.3,0.7", "must be square"
    "an extra labelled row", plain, "a,0.5,0.5\nb,0.2,0.8\nc,0.3,0.7", "must be square"
    "a column of totals", normalize, "3,4,7\n1,2,3", "must be square"
    "margins", normalize, ",a,b,All\na,3,4,7\nb,1,2,3\nAll,4,6,10", "are totals"
    "an empty cell", plain, "0.5,,0.5\n0,1,0\n0,0,1", "line 1, column 2: the cell is empty"
    "an empty first cell", plain, ",0.5,0.5\n0,1,0\n0,0,1", "line 1, column 1: the cell is empty"
    "a spreadsheet's error", plain, "#DIV/0!,0.5\n0.2,0.8", "line 1, column 1: \"#DIV/0!\" is not a number"
    "a letter", plain, "0.5,0.5\n0.2,O.8", "line 2, column 2: \"O.8\" is not a number"
    "other names on the columns", plain, ",x,y\na,0.5,0.5\nb,0.2,0.8", "give both the same states"
    "thousands", normalize, "1.234;56\n7;890", "thousands separator"
    "labels or counts", normalize, "0,1,2\n1,30,4\n2,5,60", "could be labels or counts"
    "a transpose after the bracket", plain, "P = [0.5 0.5; 0.5 0.5]';", "follows the matrix"
    "an abridged array", plain, "[[0.5 ... 0.5]\n ...\n [0.5 ... 0.5]]", "left out"
    "a generator", plain, "-1,1\n2,-2", "negative"
    "rounded rows",
    plain,
    "0.5,0.51\n0.3,0.69",
    "row 1 (\"s1\", line 1) sums to 1.01, row 2 (\"s2\", line 2) sums to 0.99"
    "a row of zeros",
    normalize,
    ",A,D\nA,9,1\nD,0,0",
    "row 2 (\"D\", line 3) is all zero, so nothing says where that state goes; to make it absorbing"
]

let tests =
    testList "import" [
        test "the sample files" {
            for name in [ "clean.csv"; "spreadsheet.csv"; "savetxt.txt"; "matlab.txt"; "percent.csv" ] do
                let scenario, notes = sample plain name
                isClean scenario
                equal (name, []) (name, notes)

            equal [ "kühl"; "mild"; "heiß" ] (List.ofSeq (fst (sample plain "spreadsheet.csv")).States)
            contains "rescaled" (List.exactlyOne (snd (sample plain "six-decimals.csv")))
            refused "the columns sum to 1, not the rows; use --transpose" (fun () -> sample plain "by-column.csv")
            isClean (fst (sample (ImportOptions([||], Fraction.One, Transpose = true)) "by-column.csv"))
            refused "row 2 (\"s2\", line 2) sums to 1.8" (fun () -> sample plain "typo.csv")
        }

        for name, text, states in forms do
            test $"reads {name}" {
                for bytes in Scenarios.encodings text do
                    let scenario, _ = importBytes plain bytes
                    isClean scenario
                    equal states (String.concat " " scenario.States)
            }

        for name, options, text, cause in refusals do
            test $"refuses {name}" { refused cause (fun () -> import options text) }

        test "a legacy code page is read, with a note" {
            let scenario, notes = importBytes plain (Encoding.Latin1.GetBytes "kühl;0,5;0,5\nheiß;1;0")

            equal [ "kühl"; "heiß" ] (List.ofSeq scenario.States)
            contains "Windows-1252" notes.Head
        }

        test "symmetric counts are not taken for labels" {
            equal [| 0.5; 0.2; 0.3 |] ((fst (import normalize "5,2,3\n2,8,1\n3,1,9")).GetTransitions()[0])
        }

        forAll 300 "any matrix, in any dress, comes back the same" Cases.short (fun case ->
            let random = Random(hash case.Rows)
            let pick (choices: 'T list) = choices[random.Next choices.Length]

            let delimiter, point = pick [ ",", "."; ", ", "."; ";", ","; ";", "."; "\t", ","; " ", "."; " ", "," ]

            let names =
                pick [ [ for i in 1 .. case.Rows.Length -> $"state_{i}" ]; List.map string [ 1 .. case.Rows.Length ] ]

            let side, header = pick [ false, false; true, true; true, false; false, true ]

            let lines = [
                if random.Next 2 = 0 && (header || not side) then
                    [ "The measured transition probabilities" ]
                if header then
                    (if side then "from" :: names else names)
                for name, row in List.zip names (List.ofArray (case.Scenario.GetTransitions())) do
                    [
                        if side then
                            name
                        for p in row do
                            (Numbers.Shortest p).Replace(".", point)
                    ]
            ]

            let scenario, _ = import plain (lines |> List.map (String.concat delimiter) |> String.concat "\n")

            equal (case.Scenario.GetTransitions()) (scenario.GetTransitions()))
    ]
