/// Outcomes as text, JSON and JUnit XML.
module internal AoiiVerified.Conformance.Render

open System.IO
open System.Text
open System.Text.Encodings.Web
open System.Text.Json
open System.Xml.Linq
open AoiiVerified.Formats

let private answerKeys = [ "belief"; "estimate"; "expectedAoii"; "observationProbability"; "actionValues" ]

let private count key (counts: Map<string, int64>) = defaultArg (counts.TryFind key) 0L

let private present counts =
    answerKeys @ [ "policy"; "state"; "aoii" ] |> List.filter (fun key -> count key counts > 0L)

let private absent counts =
    answerKeys |> List.filter (fun key -> count key counts = 0L)

let verdictName (verdict: Verdict) : string =
    match verdict with
    | Verdict.Pass -> "pass"
    | Verdict.Wrong -> "wrong"
    | Verdict.Crashed -> "crashed"
    | Verdict.TimedOut -> "timed-out"
    | Verdict.Nonsense -> "nonsense"
    | _ -> "unusable"

let private label verdict =
    (verdictName verdict).ToUpperInvariant().Replace('-', ' ')

let private coverage (counts: Map<string, int64>) : string list =
    let slots, exact = count "slots" counts, count "exact" counts
    let amount (value: int64) = Numbers.Count(value, "slot")

    let share key =
        if count key counts = slots then key else $"{key} ({amount (count key counts)})"

    [
        if not (present counts).IsEmpty then
            $"""checked: {present counts |> List.map share |> String.concat ", "}"""

            if not (absent counts).IsEmpty then
                $"""absent, so not checked: {absent counts |> String.concat ", "}"""

            if count "claimed" counts > count "policy" counts then
                "not checked: the choices of the claimed policy (random has no one answer, and rl-mpc needs --network)"

            if exact = slots then "computed: exactly"
            elif exact = 0L then "computed: in doubles"
            else $"computed: exactly for {amount exact}, in doubles for {amount (slots - exact)}"
    ]

let private differenceLines (found: Differences.Difference) : string list = [
    (if found.Cell = "" then found.Key else $"{found.Key}, {found.Cell}") + ":"
    $"  expected {found.Expected}"
    $"  actual   {found.Actual}"
]

let private diagnosisLines (outcome: Outcome) : string list = [
    if outcome.Verdict = Verdict.Wrong then
        ""

        if outcome.Findings.IsEmpty then
            "Diagnosis: no known mistake reproduces these numbers."
        else
            "Diagnosis: these numbers are reproduced by"

    for finding in outcome.Findings do
        for position, mistake in List.indexed finding do
            $"""  {if position = 0 then "*" else "  or equally by"} {mistake.Title} [{mistake.Id}]"""
            $"    {mistake.Fix}"
]

let private lines (outcome: Outcome) : string list =
    let body = [
        match outcome.Failure with
        | Some(_, _, differences) -> yield! List.collect differenceLines differences
        | None -> ()
        yield! coverage outcome.Counts
        yield! diagnosisLines outcome
        yield! outcome.Details
    ]

    $"{label outcome.Verdict} {outcome.Name}: {outcome.Summary}"
    :: [ for line in body -> ("  " + line).TrimEnd() ]
    |> List.map Names.Printable

let text (outcomes: Outcome list) : string =
    let passed = outcomes |> List.filter (fun outcome -> outcome.Verdict = Verdict.Pass) |> List.length

    [
        yield! List.collect lines outcomes
        if outcomes.Length > 1 then
            $"{label (Outcome.overall outcomes)}: {passed} of {outcomes.Length} traces passed"
    ]
    |> List.map (fun line -> line + "\n")
    |> String.concat ""

let json (outcomes: Outcome list) : string =
    use buffer = new MemoryStream()

    use writer =
        new Utf8JsonWriter(
            buffer,
            JsonWriterOptions(Indented = true, NewLine = "\n", Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping)
        )

    let put (key: string) (value: string) = writer.WriteString(key, value)

    let array (key: string) (write: 'T -> unit) (items: 'T list) =
        writer.WriteStartArray key
        List.iter write items
        writer.WriteEndArray()

    let strings key =
        array key (writer.WriteStringValue: string -> unit)

    let objects key (write: 'T -> unit) (items: 'T list) =
        items
        |> array key (fun item ->
            writer.WriteStartObject()
            write item
            writer.WriteEndObject())

    let writeFailure (slot: int64, line: int64, differences: Differences.Difference list) =
        writer.WriteNumber("slot", slot)

        if line > 0L then
            writer.WriteNumber("line", line)

        differences
        |> objects "differences" (fun found ->
            put "key" found.Key
            put "cell" found.Cell
            put "expected" found.Expected
            put "actual" found.Actual)

    let writeOutcome (outcome: Outcome) =
        put "name" outcome.Name
        put "verdict" (verdictName outcome.Verdict)
        put "summary" outcome.Summary
        writer.WriteNumber("slots", count "slots" outcome.Counts)
        writer.WriteNumber("exactSlots", count "exact" outcome.Counts)
        strings "checked" (present outcome.Counts)
        strings "absent" (absent outcome.Counts)
        Option.iter writeFailure outcome.Failure

        List.concat outcome.Findings
        |> objects "diagnosis" (fun mistake ->
            put "id" mistake.Id
            put "title" mistake.Title
            put "fix" mistake.Fix)

        strings "details" outcome.Details

    writer.WriteStartObject()
    put "verdict" (verdictName (Outcome.overall outcomes))
    objects "results" writeOutcome outcomes
    writer.WriteEndObject()
    writer.Flush()
    Encoding.UTF8.GetString(buffer.ToArray()) + "\n"

let junit (suite: string) (outcomes: Outcome list) : string =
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

    let case (outcome: Outcome) : obj =
        let detail: obj list = [
            if outcome.Verdict <> Verdict.Pass then
                attribute "type" (verdictName outcome.Verdict)
                attribute "message" outcome.Summary
            String.concat "\n" (lines outcome)
        ]

        element "testcase" [ attribute "classname" suite; attribute "name" outcome.Name; element (kind outcome) detail ]

    let totals () = [
        attribute "name" suite
        attribute "tests" (string outcomes.Length)
        attribute "failures" (total "failure")
        attribute "errors" (total "error")
    ]

    let root =
        element "testsuites" (totals () @ [ element "testsuite" (totals () @ List.map case outcomes) ])

    $"<?xml version=\"1.0\" encoding=\"utf-8\"?>\n{root}\n".ReplaceLineEndings "\n"
