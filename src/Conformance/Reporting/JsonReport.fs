/// Writes outcomes as JSON, for `--format json`. docs/checking.md lists the keys.
module internal AoiiVerified.Conformance.JsonReport

open System.IO
open System.Text
open System.Text.Encodings.Web
open System.Text.Json

let write (outcomes: Outcome list) : string =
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

    let within (key: string) (write: 'T -> unit) (item: 'T) =
        writer.WriteStartObject key
        write item
        writer.WriteEndObject()

    let writeSampling (result: SamplingResult) =
        writer.WriteBoolean("checked", not result.IsSkipped)

        match result with
        | Skipped why -> put "why" why
        | Followed(_, blindSpot) -> writer.WriteBoolean("tooShort", blindSpot.IsSome)
        | Rejected rejections ->
            strings "rejections" (List.map (fun (own: Significance.Rejection) -> own.Description) rejections)

    let writeMean (mean: float, ci95: float option) =
        writer.WriteNumber("mean", mean)
        ci95 |> Option.iter (fun half -> writer.WriteNumber("ci95", half))

    let writeOutcome (outcome: Outcome) =
        put "name" outcome.Name
        Option.iter (put "source") outcome.Source
        put "verdict" (Outcome.verdictName outcome.Verdict)
        put "summary" outcome.Summary
        writer.WriteNumber("slots", Coverage.count CountKeys.slots outcome.Counts)
        writer.WriteNumber("exactSlots", Coverage.count CountKeys.exact outcome.Counts)
        strings "checked" (Coverage.present outcome.Counts)
        strings "absent" (Coverage.absent outcome.Counts)

        Coverage.partial outcome.Counts
        |> objects "partial" (fun (key, given, wanted) ->
            put "key" key
            writer.WriteNumber("slots", given)
            writer.WriteNumber("of", wanted))

        strings "unchecked" outcome.Unchecked
        Option.iter (within "sampling" writeSampling) outcome.Sampling

        for means in Option.toList outcome.Means do
            within "meanAoii" writeMean means.Expected
            Option.iter (within "realizedAoii" writeMean) means.Realised

        outcome.Spending
        |> Option.iter (
            within "budget" (fun (own: BudgetRules.Spending) ->
                writer.WriteNumber("share", own.Share)
                writer.WriteNumber("pulls", own.Pulls)
                writer.WriteNumber("slack", own.Slack))
        )

        if not outcome.Warnings.IsEmpty then
            strings "warnings" outcome.Warnings

        Option.iter writeFailure outcome.Failure

        List.concat outcome.Findings
        |> objects "diagnosis" (fun mistake ->
            put "id" mistake.Id
            put "title" mistake.Title
            put "fix" mistake.Fix)

        strings "details" outcome.Details
        put "text" (String.concat "\n" (TextReport.lines outcome))

    writer.WriteStartObject()
    put "verdict" (Outcome.verdictName (Outcome.overall outcomes))
    objects "results" writeOutcome outcomes
    strings "warnings" (Outcome.warnings outcomes)
    put "text" ((TextReport.write outcomes).TrimEnd '\n')
    writer.WriteEndObject()
    writer.Flush()
    Encoding.UTF8.GetString(buffer.ToArray()) + "\n"
