// fsharplint:disable EnsureTailCallDiagnosticsInRecursiveFunctions
/// Checks trace files against the specification.
module internal AoiiVerified.Conformance.Verify

open System
open AoiiVerified.Formats

/// A fraction of a second of exact arithmetic for each trace.
let private exactBudget = 4e5

/// Diagnosis is dear, and the first few failures of a file tell the story.
let private mostDiagnoses = 20

let rule (tolerance: float) (strict: bool) : Bounds.Rule =
    if not (tolerance >= 0.0 && tolerance <= 0.1) then
        raise (InputException $"the tolerance must be from 0 to 0.1, not {Numbers.Shortest tolerance}")

    // Below this the judge's own rounding would fail right answers.
    { Tolerance = max tolerance 1e-13; Strict = strict }

let private requireAnswers (header: TraceHeader) (slot: Slot) =
    if isNull slot.Answers.Belief && isNull slot.Answers.Estimate then
        raise (InputException "the slot has neither \"belief\" nor \"estimate\", so it cannot be checked")

    match slot.Answers.ActionValues with
    | NonNull values when header.Depth = 0 && values.Values |> Seq.exists ((<>) 0.0) ->
        raise (InputException "the slot has \"actionValues\", but its header gives no \"depth\" to check them at")
    | _ -> ()

let private verifyTrace
    settings
    (reader: TraceReader)
    (name: string)
    (header: TraceHeader)
    (diagnose: Evidence -> Diagnosis.Finding list)
    : Outcome =
    let start = reader.Place
    let judge = InputException.At(start, fun () -> Judge(header, settings))

    // The reader's errors name their place already; the judge's do not.
    let reading = ref false

    let next () =
        reading.Value <- true
        let slot = reader.NextSlot()
        reading.Value <- false
        slot |> Option.ofObj |> Option.iter (requireAnswers header)
        slot

    let evidence =
        try
            Evidence.gather header judge next
        with :? InputException as error when not reading.Value ->
            raise (error.At reader.Place)

    match evidence, judge.Counts.TryFind "slots" with
    | _, None -> raise (InputException $"{start}: this trace has no slots, so there is nothing to check")
    | None, Some slots -> {
        Outcome.create name Verdict.Pass $"""no difference from the specification in {Numbers.Count(slots, "slot")}""" with
            Counts = judge.Counts
      }
    | Some found, _ ->
        let slot = found.FailingSlot

        {
            Outcome.create name Verdict.Wrong $"the first difference is in slot {slot.T} (line {slot.Line})" with
                Counts = judge.Counts
                Failure = Some(slot.T, slot.Line, found.Differences)
                Findings = diagnose found
        }

/// One outcome for each trace in the input, ending at the first that cannot be read.
let input (settings: JudgeSettings) (note: Action<string> | null) (text: TextInput) : Outcome list =
    let reader = TraceReader(text, note)
    let outcomes = ResizeArray<Outcome>()
    let diagnosed = ref 0

    let diagnose evidence =
        diagnosed.Value <- diagnosed.Value + 1

        if diagnosed.Value <= mostDiagnoses then
            Diagnosis.diagnose settings.Rule [ evidence ]
        else
            []

    let rec readAll () =
        match reader.NextHeader() with
        | null -> ()
        | header ->
            let name =
                match header.Id with
                | NonNull id -> $"{text.Name}, trace {id}"
                | _ when outcomes.Count = 0 -> text.Name
                | _ -> $"{text.Name}, trace {outcomes.Count + 1}"

            outcomes.Add(verifyTrace settings reader name header diagnose)
            readAll ()

    try
        readAll ()

        if outcomes.Count = 0 then
            raise (InputException $"{text.Name}: it holds no trace, so there is nothing to check")
    with :? InputException as error ->
        outcomes.Add(Outcome.create text.Name Verdict.Unusable error.Message)

    List.ofSeq outcomes

let settings (tolerance: float) (strict: bool) (exact: bool) (network: NetworkFile | null) : JudgeSettings = {
    Rule = rule tolerance strict
    ExactBudget = if exact then infinity else exactBudget
    Network = Option.ofObj network
}

let files (settings: JudgeSettings) (note: Action<string>) (paths: string[]) : Report =
    let file (path: string) =
        try
            use text = TextInput.Open(path, note)
            input settings note text
        with :? InputException as error -> [ Outcome.create path Verdict.Unusable error.Message ]

    Report("aoii verify", paths |> List.ofArray |> List.collect file, None)
