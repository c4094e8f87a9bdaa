/// Writes outcomes as JUnit XML, for `--format junit`. Each outcome is one test case.
module internal AoiiVerified.Conformance.JUnitReport

open System.Collections.Generic
open System.Xml.Linq
open AoiiVerified.Formats

let write (suite: string) (outcomes: Outcome list) : string =
    let attribute (name: string) (value: string) =
        XAttribute(XName.Get name, Names.Printable value) :> obj

    let element (name: string) (content: obj list) = XElement(XName.Get name, content)

    let kind (outcome: Outcome) =
        match outcome.Verdict with
        | Verdict.Pass -> "system-out"
        | Verdict.Wrong -> "failure"
        | _ -> "error"

    let total name =
        outcomes |> List.filter (fun outcome -> kind outcome = name) |> List.length |> string

    // GitLab shows only the first of several cases with one name.
    let used = HashSet<string>()

    let distinct (name: string) =
        Seq.initInfinite (fun k -> if k = 0 then name else $"{name} ({k + 1})")
        |> Seq.find (Names.Printable >> used.Add)

    let case (outcome: Outcome) : obj =
        let detail: obj list = [
            if outcome.Verdict <> Verdict.Pass then
                attribute "type" (Outcome.verdictName outcome.Verdict)
                attribute "message" outcome.Summary
            String.concat "\n" (TextReport.lines outcome)
        ]

        element "testcase" [
            attribute "classname" suite
            attribute "name" (distinct outcome.Name)
            element (kind outcome) detail
            if not outcome.Warnings.IsEmpty then
                element "system-err" [
                    String.concat "\n" [ for own in outcome.Warnings -> Names.Printable $"warning: {own}" ]
                ]
        ]

    let totals () = [
        attribute "name" suite
        attribute "tests" (string outcomes.Length)
        attribute "failures" (total "failure")
        attribute "errors" (total "error")
    ]

    // JUnit's schema has no attribute for warnings, so their count is a property of the suite.
    let properties: obj list = [
        match (Outcome.warnings outcomes).Length with
        | 0 -> ()
        | count ->
            element "properties" [
                element "property" [ attribute "name" "warnings"; attribute "value" (string count) ]
            ]
    ]

    let root =
        element "testsuites" (totals () @ [ element "testsuite" (totals () @ properties @ List.map case outcomes) ])

    $"<?xml version=\"1.0\" encoding=\"utf-8\"?>\n{root}\n".ReplaceLineEndings "\n"
